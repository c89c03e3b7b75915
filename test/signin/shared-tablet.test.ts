// Situations on a shared tablet, one by one. tablet-model.test.ts plays them in every order.

import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { PATHS } from "../../src/paths";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { startFederation } from "../support/feed";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { messageIn, PASSWORD, School } from "../support/school";
import { logoutResponse, sendLogout } from "../support/school-logout";
import { until } from "../support/scratch";

const HOUR = 3_600_000;

let proxy, school, other, app, second;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  other = await proxy.addSchool(await School.create("other.example"));
  app = await proxy.addWebApp("--idp", school.entityId);
  second = await proxy.addWebApp("--idp", school.entityId);
});
afterAll(() => proxy.stop());

const isForced = (page) => messageIn(page).xml.includes('ForceAuthn="true"');
const silently = async (agent, client = app) =>
  answerIn(await agent.get(client.authorizationUrl({ prompt: "none" })));
const expectQuestionAbout = (page, name) =>
  expect(page).toMatchObject({
    isQuestion: true,
    goesOnByItself: false,
    text: expect.stringContaining(name),
  });

describe("after a sign-out that did not reach the school", () => {
  const signOuts = {
    "in this browser": (agent, url) => agent.get(url),
    "in this browser, which is then restarted": async (agent, url) => {
      await agent.get(url);
      agent.restart();
    },
    "after a restart": (agent, url) => agent.restart().get(url),
    "from an app without this browser": (_, url) => new Agent().get(url),
    "by the operator": () => proxy.json("user", "sign-out", "asa@ekskolan.example"),
  };

  describe.each(Object.entries(signOuts))("%s", (_, signOut) => {
    test.each([
      ["its true time", HOUR],
      ["the current time", 0],
    ])("the school is forced, and if it answers with %s, the person is asked", async (_, age) => {
      const agent = new Agent();
      const { id_token } = await app.signIn(school, { agent });
      await signOut(agent, app.logoutUrl({ id_token_hint: id_token }));

      const asked = await agent.get(second.authorizationUrl());
      expect(isForced(asked)).toBe(true);
      const page = await school.answerAtOnce(proxy, agent, asked, { authnInstant: Date.now() - age });
      expectQuestionAbout(page, "Åsa");
      expect((await silently(agent)).error).toBe("login_required");
    });
  });

  test("the next pupil's password is enough, and ends the doubt", async () => {
    const agent = new Agent();
    const { id_token } = await app.signIn(school, { agent });
    await agent.get(app.logoutUrl({ id_token_hint: id_token }));
    const asked = await agent.get(app.authorizationUrl());
    const page = await school.answerAtOnce(proxy, agent, asked, { attributes: school.person("bo") });
    expect(answerIn(page)).toHaveProperty("code");
    expect(await silently(agent, second)).toHaveProperty("code");
    expect(isForced(await agent.restart().get(app.authorizationUrl()))).toBe(false);
  });

  test("the cookies that outlive a restart sign nobody in, and do not name the pupil", async () => {
    const agent = new Agent();
    const { id_token, claims } = await app.signIn(school, { agent });
    expect(school.isAskedBy(await agent.restart().get(app.authorizationUrl()))).toBe(true);
    await agent.get(app.logoutUrl({ id_token_hint: id_token }));
    expect([...agent.cookies.values()].join()).not.toMatch(new RegExp(`asa@|${claims.sub}`));
  });
});

describe("a sign-out with only client_id", () => {
  async function signOut(agent) {
    const { form } = await agent.get(app.logoutUrl({ client_id: app.id }));
    return agent.post(form.action, form.fields);
  }

  test("ends the session also after a restart", async () => {
    const agent = new Agent();
    const { access_token } = await app.signIn(school, { agent });
    await signOut(agent.restart());
    expect((await app.userInfo(access_token)).status).toBe(401);
  });

  test("warns that they may still be signed in where it finds no session, and forces the next sign-in", async () => {
    const { access_token } = await app.signIn(school);
    const agent = new Agent();
    const page = await signOut(agent);
    expect((await app.userInfo(access_token)).status).toBe(200);
    expect([page.text, page.goesOnByItself]).toEqual([expect.stringMatching(/still be signed in/i), false]);
    expect(isForced(await agent.restart().get(app.authorizationUrl()))).toBe(true);
  });
});

describe("a school that a link chose", () => {
  let linked, next;

  beforeAll(async () => {
    [linked, next] = [await proxy.addWebApp(), await proxy.addWebApp()];
  });

  /** The person follows someone's link, and the school answers as Mallory. */
  const followLinkTo = (hostile, agent) =>
    linked.visit(hostile, {
      agent,
      parameters: { idp_hint: hostile.entityId },
      response: { attributes: hostile.person("mallory", "Mallory") },
    });

  test("is shown before another app gets it, when it replaced the person's own", async () => {
    const agent = new Agent();
    await app.signIn(school, { agent });
    await followLinkTo(other, agent);
    expectQuestionAbout(await agent.get(next.authorizationUrl()), "Mallory");
    expect((await silently(agent, next)).error).toBe("login_required");
  });

  test("stays in doubt when that school sends the browser through the picker's address", async () => {
    const agent = new Agent();
    const { relayState } = messageIn(
      await agent.get(linked.authorizationUrl({ login_hint: "x@other.example" })),
    );
    const choose = ({ entityId }) =>
      agent.get(
        `${proxy.url}${PATHS.school}?${new URLSearchParams({ signin: relayState, entityID: entityId })}`,
      );
    await choose(school);
    await other.answerAtOnce(proxy, agent, await choose(other), {
      attributes: other.person("mallory", "Mallory"),
    });
    expectQuestionAbout(await agent.get(next.authorizationUrl()), "Mallory");
  });

  describeWith(["xmlsec1"], "in a federation", () => {
    let member;

    beforeAll(async () => {
      member = await School.create("member.example");
      const federation = await startFederation([member]);
      await federation.join(proxy);
      await federation.stop();
    });

    test("stays in doubt after the first app has redeemed its code, until the person says yes", async () => {
      const agent = new Agent();
      await linked.tokensFrom(await followLinkTo(member, agent));
      const page = await agent.get(next.authorizationUrl());
      expectQuestionAbout(page, "Mallory");
      expect((await silently(agent, next)).error).toBe("login_required");
      await page.say("yes");
      expect(await silently(agent, next)).toHaveProperty("code");
    });

    test("stays in doubt when a second app's acr_values make the school answer again", async () => {
      const agent = new Agent();
      await followLinkTo(member, agent);
      const acr = `${PASSWORD}:stronger`;
      const asked = await agent.get(next.authorizationUrl({ acr_values: acr }));
      const attributes = member.person("mallory", "Mallory");
      expectQuestionAbout(await member.answerAtOnce(proxy, agent, asked, { attributes, acr }), "Mallory");
    });
  });
});

describe("someone who does not say yes", () => {
  test.each([
    ["says no", (page) => page.say("no")],
    ["leaves the page", () => {}],
  ])("but %s is not recorded, and the app never hears of them", async (_, react) => {
    const notices = [];
    using receiver = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      fetch: (request) => new Response(String(notices.push(new URL(request.url).pathname))),
    });
    const listening = (path) =>
      proxy.addWebApp("--idp", school.entityId, "--backchannel-logout-uri", `${receiver.url}${path}`);
    const [used, declined] = [await listening("used"), await listening("declined")];

    const agent = new Agent();
    const { id_token } = await used.signIn(school, { agent });
    await react(await agent.get(declined.authorizationUrl({ prompt: "consent" })));
    await new Agent().get(used.logoutUrl({ id_token_hint: id_token }));

    await until("the logout token", () => notices.length > 0);
    expect(notices).toEqual(["/used"]);
    expect(await proxy.json("events", "--client", declined.id)).not.toContainEqual(
      expect.objectContaining({ kind: "sign_in" }),
    );
  });

  test("to a school's answer leaves no session, app or event", async () => {
    const agent = new Agent();
    const response = { attributes: school.person("cleo"), authnInstant: Date.now() - HOUR };
    const page = await app.visit(school, { agent, parameters: { prompt: "consent" }, response });
    expect(page.isQuestion).toBe(true);
    expect(school.isAskedBy(await agent.get(app.authorizationUrl()))).toBe(true);
    expect(await proxy.json("user", "find", "cleo@ekskolan.example")).toMatchObject([
      { sessions: 0, apps: [], events: [] },
    ]);
  });
});

describe("max_age, where the school ignores ForceAuthn", () => {
  const anHourOld = (max_age) =>
    app.visit(school, { parameters: { max_age }, response: { authnInstant: Date.now() - HOUR } });

  test("signs in if the school's sign-in is young enough, with its true time", async () => {
    const { claims } = await app.tokensFrom(await anHourOld("86400"));
    expect(claims.iat - claims.auth_time).toBeWithin(3599, 3660);
  });

  test("refuses if it is too old", async () => {
    expect((await proxy.causeOf(await anHourOld("1800"))).code).toBe("saml_authentication");
  });
});

describe("a tab that was left open", () => {
  test.each([[{}], [{ prompt: "login" }]])(
    "at the school (%j) does not bring back who has signed in and out since",
    async (parameters) => {
      const agent = new Agent();
      const tab = await agent.get(second.authorizationUrl(parameters));
      const { id_token } = await app.signIn(school, { agent });
      await agent.get(app.logoutUrl({ id_token_hint: id_token }));
      await Bun.sleep(2000);
      const page = await school.answerAtOnce(proxy, agent, tab, { authnInstant: Date.now() - 1000 });
      expectQuestionAbout(page, "Åsa");
      expectQuestionAbout(await agent.get(page.url), "Åsa");
    },
  );

  test("on the question gives nothing after a sign-in and a complete sign-out", async () => {
    const thorough = await proxy.addSchool(await School.create("thorough.example", { logout: "Redirect" }));
    const [native, web] = [
      await proxy.addApp("--idp", thorough.entityId),
      await proxy.addWebApp("--idp", thorough.entityId),
    ];
    const agent = new Agent();
    const question = await native.visit(thorough, { agent, response: { authnInstant: Date.now() - HOUR } });
    const { id_token } = await web.signIn(thorough, { agent });
    const leaving = await agent.get(web.logoutUrl({ id_token_hint: id_token }));
    await sendLogout(proxy, agent, "Redirect", logoutResponse(proxy, thorough, leaving));
    expect(thorough.isAskedBy(await question.say("yes"))).toBe(true);
  });
});

test("a second pupil's sign-out does not wipe out the doubt about the first", async () => {
  const agent = new Agent();
  const bo = await second.signIn(school, { agent, response: { attributes: school.person("bo") } });
  const asa = await app.signIn(school, { agent, parameters: { prompt: "login" } });
  await agent.get(app.logoutUrl({ id_token_hint: asa.id_token }));
  await agent.get(second.logoutUrl({ id_token_hint: bo.id_token }));
  expectQuestionAbout(
    await school.answerAtOnce(proxy, agent, await agent.get(app.authorizationUrl())),
    "Åsa",
  );
});

test("a pupil who is refused is not left in the session of the one before", async () => {
  const teachers = await proxy.addWebApp("--idp", school.entityId, "--allow", "role=teacher");
  const agent = new Agent();
  await app.signIn(school, { agent });
  const response = { attributes: school.person("bo") };
  expect((await teachers.visit(school, { agent, parameters: { prompt: "login" }, response })).status).toBe(
    403,
  );
  expect(school.isAskedBy(await agent.get(second.authorizationUrl()))).toBe(true);
});

test("an app that anyone could imitate cannot find out unseen who is signed in", async () => {
  const native = await proxy.addApp("--idp", school.entityId);
  const agent = new Agent();
  const { sub } = (await native.signIn(school, { agent })).claims;
  for (const value of [sub, "someone-else"]) {
    const claims = JSON.stringify({ id_token: { sub: { value } } });
    const page = await agent.get(native.authorizationUrl({ prompt: "none", claims }));
    expect(answerIn(page).error).toBe("interaction_required");
  }
});

describe("another site cannot fill the browser with our cookies", () => {
  test("by posting requests", async () => {
    const agent = new Agent();
    for (const redirect_uri of Array(5).fill([app.redirectUri, "https://wrong.example/"]).flat()) {
      const parameters = app.authorizationParameters({ redirect_uri });
      await agent.post(`${proxy.url}/Saml2/OIDC/authorization`, parameters, { crossSite: true });
    }
    expect(agent.cookies.size).toBe(1);
  });

  test("by links that sign other people out", async () => {
    const silent = await proxy.addSchool(await School.create("silent.example", { logout: "Redirect" }));
    const web = await proxy.addWebApp("--idp", silent.entityId);
    const agent = new Agent();
    for (let links = 0; links < 6; links++)
      await agent.get(web.logoutUrl({ id_token_hint: (await web.signIn(silent)).id_token }));
    expect(agent.cookies.size).toBe(1);
  });
});
