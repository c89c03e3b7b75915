import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

let proxy, ek, bok, app;

beforeAll(async () => {
  proxy = await startProxy();
  ek = await proxy.addSchool(await School.create());
  bok = await proxy.addSchool(await School.create("bokskolan.example", { binding: "POST" }));
  app = await proxy.addWebApp();
});
afterAll(() => proxy.stop());

async function signedInAt(school, response) {
  const agent = new Agent();
  const tokens = await app.signIn(school, { agent, parameters: { idp_hint: school.entityId }, response });
  return { agent, tokens, ask: (parameters, client = app) => agent.get(client.authorizationUrl(parameters)) };
}

const PICKER = { title: "Choose your school" };

describe("a session", () => {
  test("signs the person in to a second app without the school, under another sid", async () => {
    const { tokens, ask } = await signedInAt(ek);
    const second = await proxy.addWebApp();
    const { claims } = await second.tokensFrom(await ask({}, second));
    expect(claims).toMatchObject({ idp: ek.entityId, auth_time: tokens.claims.auth_time });
    expect(claims.sid).not.toBe(tokens.claims.sid);
  });

  test("has a cookie that ends with the browser, and is replaced at each authentication", async () => {
    const { agent, ask } = await signedInAt(ek);
    const before = Object.assign(new Agent(), { cookies: new Map(agent.cookies) });
    const page = await ek.answer(proxy, agent, await ask({ prompt: "login", idp_hint: ek.entityId }));
    const cookie = page.headers.getSetCookie().find((line) => line.startsWith("appproxy_session="));
    expect(cookie).toContain("HttpOnly");
    expect(cookie).not.toMatch(/Max-Age|Expires/);
    expect(await before.get(app.authorizationUrl())).toMatchObject(PICKER);
  });

  test("does not serve a request for another school, or an app that is limited to one", async () => {
    const { ask } = await signedInAt(ek);
    expect(bok.isAskedBy(await ask({ idp_hint: bok.entityId }))).toBe(true);
    const limited = await proxy.addWebApp("--idp", bok.entityId);
    expect(bok.isAskedBy(await ask({}, limited))).toBe(true);
    expect(answerIn(await ask({ idp_hint: ek.entityId }, limited)).error).toBe("invalid_request");
  });

  test("goes back to its school for claims that no app was allowed when it began", async () => {
    const { agent, ask } = await signedInAt(ek);
    const later = await proxy.addWebApp("--scope", "email");
    const asked = await ask({ scope: "openid email" }, later);
    const { access_token } = await later.tokensFrom(await ek.answer(proxy, agent, asked));
    expect((await later.userInfo(access_token)).body.email).toBe("asa@mail.ekskolan.example");
  });

  test("of an erased user counts as none", async () => {
    const { ask } = await signedInAt(ek, { attributes: ek.person("erased") });
    await proxy.json("user", "erase", "erased@ekskolan.example");
    expect(await ask()).toMatchObject(PICKER);
    expect(answerIn(await ask({ prompt: "none" })).error).toBe("login_required");
  });

  test("at a removed school counts as none, also when the school is added again", async () => {
    const school = await proxy.addSchool(await School.create("almskolan.example"));
    const { tokens, ask } = await signedInAt(school);
    await proxy.json("idp", "remove", school.entityId);
    expect(await ask()).toMatchObject(PICKER);
    await proxy.addSchool(school);
    expect(await ask()).toMatchObject(PICKER);
    expect((await app.refresh(tokens.refresh_token)).body.error).toBe("invalid_grant");
  });
});

describe("with several schools", () => {
  const open = (parameters) => new Agent().get(app.authorizationUrl(parameters));

  test.each(["bo@bokskolan.example", "Bo@BOKSKOLAN.example"])(
    "login_hint %s picks one",
    async (login_hint) => {
      expect(bok.isAskedBy(await open({ login_hint }))).toBe(true);
    },
  );

  test.each(["bo", "bo@skolan.example", "bo@%"])("login_hint %s picks none", async (login_hint) => {
    expect(await open({ login_hint })).toMatchObject(PICKER);
  });

  test("id_token_hint picks the person's own", async () => {
    const { tokens } = await signedInAt(bok);
    expect(bok.isAskedBy(await open({ id_token_hint: tokens.id_token }))).toBe(true);
  });

  test.each(["login", "select_account"])("prompt=%s lets the next pupil choose another", async (prompt) => {
    expect(await (await signedInAt(ek)).ask({ prompt })).toMatchObject(PICKER);
  });

  test("prompt=none never shows the picker", async () => {
    expect(answerIn(await open({ prompt: "none" })).error).toBe("login_required");
  });

  test("the form to a school may be in a frame only under prompt=none, where nothing can be approved", async () => {
    const policyFor = async (prompt) =>
      (await open({ prompt, idp_hint: bok.entityId })).headers.get("content-security-policy");
    expect(await policyFor("login")).toContain("frame-ancestors 'none'");
    expect(await policyFor("none")).not.toContain("frame-ancestors");
  });
});

test("under https the cookies are Secure and tied to the host", async () => {
  const secure = await startProxy({ url: "https://login.example" });
  try {
    await secure.addSchool(ek);
    const url = (await secure.addWebApp()).authorizationUrl();
    const page = await new Agent().get(url.replace(secure.url, `http://127.0.0.1:${secure.port}`));
    expect(page.headers.getSetCookie()).toEqual([expect.stringMatching(/^__Host-.*; Path=\/;.*; Secure/)]);
  } finally {
    await secure.stop();
  }
});
