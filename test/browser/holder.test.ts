// Who holds a browser, case by case. tablet-model.test.ts plays most of them in every order.
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { commandsFor } from "../support/binary";
import { addAdministrator, consoleOf, enterConsole, throughSchool } from "../support/console";
import { rowsOf } from "../support/database";
import { startProxy } from "../support/proxy";
import { messageIn, School } from "../support/school";
import { scratchDir } from "../support/scratch";

const HOUR = 3_600_000;

let proxy, school, app, staff;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  app = await proxy.addWebApp("--idp", school.entityId);
  staff = await proxy.addWebApp("--idp", school.entityId, "--allow", "role=teacher");
});
afterAll(() => proxy.stop());

const isForced = (page) => messageIn(page).xml.includes('ForceAuthn="true"');
const silently = async (agent, client = app) =>
  answerIn(await agent.get(client.authorizationUrl({ prompt: "none" })));

/** The school answers from its own session, whatever it is asked. */
async function remembering(agent, user, { at = school, client = app, parameters, server = proxy } = {}) {
  const asked = await agent.get(client.authorizationUrl(parameters));
  const response = { attributes: at.person(user), authnInstant: Date.now() - HOUR };
  return { isForced: isForced(asked), ...(await at.answerAtOnce(server, agent, asked, response)) };
}

async function heldBy(user, agent = new Agent(), parameters) {
  return {
    agent,
    ...(await app.signIn(school, { agent, parameters, response: { attributes: school.person(user) } })),
  };
}

describe("an unknown browser", () => {
  test("is asked once about the school's older session, and not again after a restart", async () => {
    const agent = new Agent();
    const page = await remembering(agent, "asa");
    expect(page).toMatchObject({ isForced: false, isQuestion: true });
    await app.tokensFrom(page);
    expect(answerIn(await remembering(agent.restart(), "asa"))).toHaveProperty("code");
  });

  test("gets nobody unseen", async () => {
    const page = await remembering(new Agent(), "asa", { parameters: { prompt: "none" } });
    expect(answerIn(page).error).toBe("login_required");
  });

  test("lets a script in, unless the school's quick answers are doubted", async () => {
    const atOnce = async () => {
      const agent = new Agent();
      return school.answerAtOnce(proxy, agent, await agent.get(app.authorizationUrl()));
    };
    await proxy.json("idp", "update", school.entityId, "--doubt-quick-answers");
    const doubted = await atOnce();
    await proxy.json("idp", "update", school.entityId, "--no-doubt-quick-answers");
    expect([doubted.isQuestion, (await atOnce()).isQuestion]).toEqual([true, false]);
  });
});

test("a held browser is asked when the school names someone else", async () => {
  const { agent } = await heldBy("asa");
  expect(await remembering(agent.restart(), "bo")).toMatchObject({ isForced: false, isQuestion: true });
});

test("a cookie that names no row, and a session without the holder cookie, count as left", async () => {
  for (const spoil of [
    (cookies) => cookies.set("appproxy_holder", "x"),
    (cookies) => cookies.delete("appproxy_holder"),
  ]) {
    const { agent } = await heldBy("asa");
    spoil(agent.cookies);
    expect(await remembering(agent, "asa")).toMatchObject({ isForced: true, isQuestion: true });
  }
});

describe("the console", () => {
  test("makes nobody the holder", async () => {
    const { agent } = await addAdministrator(proxy, school, "lena", "admin");
    expect(await remembering(agent.restart(), "lena")).toMatchObject({ isForced: true, isQuestion: true });
  });

  test.each([
    ["open", () => {}],
    ["over", (agent) => agent.cookies.delete("appproxy_admin")],
  ])("lets a holder stay, until they sign out of a session that is %s", async (state, change) => {
    const { agent } = await heldBy(state);
    const { url } = await proxy.json("admin", "invite", "--name", state, "--role", "admin");
    await throughSchool(proxy, school, agent, await agent.get(url), state);
    const { submit } = await consoleOf(proxy, agent);
    expect(await silently(agent)).toHaveProperty("code");
    change(agent);
    await submit("/sign-out");
    expect(await remembering(agent, state)).toMatchObject({ isForced: true, isQuestion: true });
  });

  test("ignores a Yes from before a sign-out", async () => {
    const { agent } = await addAdministrator(proxy, school, "quick", "admin");
    const entrance = await agent.restart().post(`${proxy.url}/admin/sign-in`, {});
    const question = await school.answerAtOnce(proxy, agent, entrance, {
      attributes: school.person("quick"),
    });
    expect(question.title).toBe("Is this you?");
    await agent.post(`${proxy.url}/admin/sign-out`, {});
    expect((await question.say("yes")).location).toBeNull();
    expect((await agent.get(`${proxy.url}/admin`)).status).toBe(401);
  });

  test("leaves the browser also when it was opened by a link", async () => {
    const { agent, submit } = await enterConsole(proxy);
    await submit("/sign-out");
    expect(isForced(await agent.get(app.authorizationUrl()))).toBe(true);
  });
});

describe("a rule's refusal", () => {
  test("on a page leaves the browser", async () => {
    const { agent } = await heldBy("asa");
    expect((await agent.get(staff.authorizationUrl())).status).toBe(403);
    expect(await remembering(agent, "asa")).toMatchObject({ isForced: true, isQuestion: true });
  });

  test("that nobody saw does not", async () => {
    const { agent } = await heldBy("asa");
    expect((await silently(agent, staff)).error).toBe("access_denied");
    expect(await silently(agent)).toHaveProperty("code");
  });
});

test("when the last pupil's app signs out, her tokens end and the new holder stays", async () => {
  const { agent, id_token, access_token } = await heldBy("anna");
  const bo = await heldBy("bo", agent, { prompt: "login" });
  await agent.get(app.logoutUrl({ id_token_hint: id_token }));
  expect((await app.userInfo(access_token)).status).toBe(401);
  expect((await app.tokensFrom(await agent.get(app.authorizationUrl()))).claims.sub).toBe(bo.claims.sub);
  expect((await remembering(agent.restart(), "anna")).isQuestion).toBe(true);
});

test("a second sign-out does not reach the pupil before the last", async () => {
  const { agent, access_token } = await heldBy("anna");
  const bo = await heldBy("bo", agent, { prompt: "login" });
  await agent.get(app.logoutUrl({ id_token_hint: bo.id_token }));
  const { form } = await agent.get(app.logoutUrl({}));
  expect((await agent.post(form.action, form.fields)).text).toContain("We found nobody");
  expect((await app.userInfo(access_token)).status).toBe(200);
});

test("--replaces forgets neither who has left nor who holds a browser", async () => {
  const old = await proxy.addSchool(await School.create("almskolan.example"));
  const next = await School.create("almskolan.example", { entityId: "https://new.almskolan.example/saml" });
  const client = await proxy.addWebApp("--idp", old.entityId);
  const [left, held] = [new Agent(), new Agent()];
  await client.signIn(old, { agent: held });
  await left.get(client.logoutUrl({ id_token_hint: (await client.signIn(old, { agent: left })).id_token }));
  await proxy.addSchool(next, "--replaces", old.entityId);

  expect(await remembering(left, "asa", { at: next, client })).toMatchObject({
    isForced: true,
    isQuestion: true,
  });
  expect(await remembering(held, "asa", { at: next, client })).toMatchObject({
    isForced: false,
    status: 303,
  });
});

test("a restored backup does not bring back a holder who has left since", async () => {
  const { agent, id_token } = await heldBy("asa");
  const backup = `${scratchDir()}/before.db`;
  await proxy.json("backup", backup);
  await agent.get(app.logoutUrl({ id_token_hint: id_token }));

  await proxy.stop();
  const makeFolder = async () => {
    const commands = commandsFor(scratchDir());
    await commands.json("restore", backup);
    return commands;
  };
  proxy = await startProxy({ makeFolder, port: proxy.port });
  expect(await remembering(agent, "asa")).toMatchObject({ isForced: true, isQuestion: true });
});

test("erasing a pupil leaves no row that names her, and her browser left", async () => {
  const before = new Set(rowsOf(proxy, "browsers").map(({ person }) => person));
  const { agent } = await heldBy("erased");
  const newRows = () => rowsOf(proxy, "browsers").filter(({ person }) => !before.has(person));
  expect(newRows()).toHaveLength(1);
  await proxy.json("user", "erase", "erased@ekskolan.example");
  expect(newRows()).toEqual([]);
  expect(isForced(await agent.get(app.authorizationUrl()))).toBe(true);
});

test("signing out of nothing stores nothing", async () => {
  const before = rowsOf(proxy, "browsers").length;
  const agent = new Agent();
  const { form } = await agent.get(app.logoutUrl({}));
  await agent.post(form.action, form.fields);
  expect([rowsOf(proxy, "browsers").length, isForced(await agent.get(app.authorizationUrl()))]).toEqual([
    before,
    true,
  ]);
});

test("after a --role mapping is corrected, an open session goes back to the school, with no question", async () => {
  const roles = await proxy.addWebApp("--idp", school.entityId, "--scope", "roles", "--claims-in-id-token");
  const parameters = { scope: "openid roles" };
  const attributes = { ...school.person("asa"), memberOf: ["Personal"] };
  await proxy.json("idp", "update", school.entityId, "--role", "Personal=teacher");
  const agent = new Agent();
  expect(
    (await roles.signIn(school, { agent, parameters, response: { attributes } })).claims.roles,
  ).toContain("teacher");

  await proxy.json("idp", "update", school.entityId, "--role", "Lärare=teacher");
  const asked = await agent.get(roles.authorizationUrl(parameters));
  const page = await school.answerAtOnce(proxy, agent, asked, {
    attributes,
    authnInstant: Date.now() - HOUR,
  });
  expect([isForced(asked), page.isQuestion]).toEqual([false, false]);
  expect((await roles.tokensFrom(page)).claims.roles).toEqual(["student"]);
});
