import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../../support/agent";
import { answerIn, answerOrWayBack } from "../../support/app";
import { startProxy } from "../../support/proxy";
import { OID, School } from "../../support/school";

let proxy, school, backEnd;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  backEnd = await proxy.addApp("--type", "service");
});
afterAll(() => proxy.stop());

/** Someone who is about to come in by each way. Each gives "in", or the error that the app gets. */
async function atEveryDoor(app, user, affiliation) {
  const response = {
    attributes: { ...school.person(user), [OID.affiliation]: `${affiliation}@${school.domain}` },
  };
  const visit = (agent, parameters) => app.visit(school, { agent, parameters, response });
  const outcome = (page) => (answerIn(page)?.code ? "in" : answerOrWayBack(page, app)?.error);
  const verdict = ({ status, body }) => (status === 200 ? "in" : body.error);

  const agent = new Agent();
  const tokens = await app.tokensFrom(await visit(agent));
  const toRefresh = await app.tokensFrom(await visit(agent));
  const { code } = answerIn(await visit(agent));
  // A refusal on a page leaves its browser, so the unseen way needs one of its own.
  const unseen = new Agent();
  await visit(unseen);
  const question = await visit(new Agent(), { prompt: "consent" });
  const atSchool = new Agent();
  const request = await atSchool.get(app.authorizationUrl());
  const isActive = async (token) => ((await backEnd.introspect(token)).body.active ? "in" : "inactive");

  /** A block also ends the session and the open question, so the person is sent to the school again. */
  const throughSchool = async (browser, page) =>
    outcome(school.isAskedBy(page) ? await school.answer(proxy, browser, page, response) : page);

  return {
    "a new sign-in": async () => outcome(await visit(new Agent())),
    "a school's answer that was on its way": () => throughSchool(atSchool, request),
    "an existing session": async () => outcome(await visit(agent)),
    "prompt=none": async () => outcome(await visit(unseen, { prompt: "none" })),
    "a Yes to a question that was open": async () =>
      outcome(await question.say("yes")) === "in" ? "in" : "no code",
    "a code that is not yet redeemed": async () => verdict(await app.redeem(code)),
    refresh: async () => verdict(await app.refresh(toRefresh.refresh_token)),
    UserInfo: async () => verdict(await app.userInfo(tokens.access_token)),
    "introspection of an access token": () => isActive(tokens.access_token),
    "introspection of a refresh token": () => isActive(tokens.refresh_token),
  };
}

const REFUSALS = Object.entries({
  "a new sign-in": "access_denied",
  "a school's answer that was on its way": "access_denied",
  "an existing session": "access_denied",
  "prompt=none": "access_denied",
  "a Yes to a question that was open": "no code",
  "a code that is not yet redeemed": "invalid_grant",
  refresh: "invalid_grant",
  UserInfo: "invalid_token",
  "introspection of an access token": "inactive",
  "introspection of a refresh token": "inactive",
});

const BOTH = ["--allow", "role=student", "--allow", "role=teacher"];

describe.each([
  ["a stricter rule", "rut", (app) => ["client", "update", app.id, "--allow", "role=teacher"]],
  ["a pause", "per", (app) => ["client", "update", app.id, "--paused"]],
  ["a block", "bea", () => ["user", "block", "bea@ekskolan.example"]],
])("%s", (stop, user, command) => {
  let stopped, other;

  beforeAll(async () => {
    const app = await proxy.addWebApp(...BOTH);
    stopped = await atEveryDoor(app, user, "student");
    other = await atEveryDoor(stop === "a pause" ? await proxy.addWebApp(...BOTH) : app, "tea", "faculty");
    await proxy.json(...command(app));
  });

  test.each(REFUSALS)("stops %s, and only for those it concerns", async (way, usual) => {
    // A block ends the session, so nobody is known to be at the screen.
    const refusal = stop === "a block" && way === "prompt=none" ? "login_required" : usual;
    expect({ stopped: await stopped[way](), other: await other[way]() }).toEqual({
      stopped: refusal,
      other: "in",
    });
  });
});

test("tokens work again when a pause ends", async () => {
  const app = await proxy.addWebApp();
  const tokens = await app.signIn(school);
  await proxy.json("client", "update", app.id, "--paused");
  expect((await app.refresh(tokens.refresh_token)).status).toBe(400);
  await proxy.json("client", "update", app.id, "--no-paused");
  expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
});

test("a paused back end gets no token and can check none", async () => {
  const { access_token } = await (await proxy.addWebApp()).signIn(school);
  const service = await proxy.addApp("--type", "service", "--paused");
  expect((await service.introspect(access_token)).body.error).toBe("unauthorized_client");
  expect((await service.post("/OIDC/token", { grant_type: "client_credentials" })).body.error).toBe(
    "unauthorized_client",
  );
});

describe("a first rule, on an attribute that nothing needed before", () => {
  const sending = (name, value) => ({ attributes: { ...school.person(), [name]: value } });

  test("stops the tokens that are out, says so, and asks the school again", async () => {
    const [app, agent, response] = [await proxy.addWebApp(), new Agent(), sending("groups", "Kören")];
    const tokens = await app.signIn(school, { agent, response });
    const { warnings } = await proxy.json("client", "update", app.id, "--allow", "group=Kören");
    expect(warnings).toEqual([expect.stringContaining("may have to sign in again")]);
    expect((await app.userInfo(tokens.access_token)).status).toBe(401);

    const page = await agent.get(app.authorizationUrl());
    expect(school.isAskedBy(page)).toBe(true);
    expect(answerIn(await school.answer(proxy, agent, page, response))).toHaveProperty("code");
  });

  test("goes by the claims that the tokens already give", async () => {
    const app = await proxy.addWebApp("--scope", "school");
    const inGrade = (grade) =>
      app.signIn(school, {
        parameters: { scope: "openid school" },
        response: sending("sisSchoolGrade", grade),
      });
    const [eighth, sixth] = [await inGrade("8"), await inGrade("6")];
    await proxy.json("client", "update", app.id, "--allow", "grade=7-9");
    expect((await app.userInfo(eighth.access_token)).status).toBe(200);
    expect((await app.userInfo(sixth.access_token)).status).toBe(401);
  });
});
