import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { addressForApp, answerIn } from "../support/app";
import { startProxy } from "../support/proxy";
import { messageIn, School } from "../support/school";

const BYE = "https://app.example/bye";

let proxy, school, web, native;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  web = await proxy.addWebApp("--post-logout-uri", BYE);
  native = await proxy.addApp("--scope", "profile offline_access");
});
afterAll(() => proxy.stop());

const works = async ({ access_token }) => (await web.userInfo(access_token)).status === 200;
const hasSession = async (agent) => !school.isAskedBy(await agent.get(web.authorizationUrl()));
const confirm = (agent, { form }, init) => agent.post(form.action, form.fields, init);

async function signedIn(user = "asa", agent = new Agent()) {
  const tokens = await web.signIn(school, { agent, response: { attributes: school.person(user) } });
  const signOut = (parameters, browser = agent) =>
    browser.get(web.logoutUrl({ id_token_hint: tokens.id_token, ...parameters }));
  return { agent, tokens, signOut };
}

describe("signing out with an ID token", () => {
  test("ends the session with its tokens and codes in every app, and no other session", async () => {
    const [{ agent, tokens, signOut }, otherDevice] = [await signedIn(), await signedIn()];
    const copy = Object.assign(new Agent(), { cookies: new Map(agent.cookies) });
    const secondApp = await native.signIn(school, { agent });
    const { code } = answerIn(await (await agent.get(native.authorizationUrl())).say("yes"));
    await signOut();

    expect([await works(tokens), await works(secondApp), await hasSession(copy)]).toEqual([
      false,
      false,
      false,
    ]);
    expect((await web.refresh(tokens.refresh_token)).body.error).toBe("invalid_grant");
    expect((await native.redeem(code)).body.error).toBe("invalid_grant");
    expect([await works(otherDevice.tokens), await hasSession(otherDevice.agent)]).toEqual([true, true]);
  });

  test("reaches apps from before the person authenticated again", async () => {
    const { agent, tokens } = await signedIn();
    const { id_token } = await native.signIn(school, { agent, parameters: { prompt: "login" } });
    await new Agent().get(native.logoutUrl({ id_token_hint: id_token }));
    expect(await works(tokens)).toBe(false);
  });

  test("works for a native app that has no cookie, and leads back to it", async () => {
    const agent = new Agent();
    const tokens = await native.signIn(school, { agent });
    const parameters = { id_token_hint: tokens.id_token, post_logout_redirect_uri: native.redirectUri };
    const page = await new Agent().get(native.logoutUrl(parameters));
    expect(page.link("Continue to")).toBe(native.redirectUri);
    expect([await works(tokens), await hasSession(agent)]).toEqual([false, false]);
  });

  test("works by POST", async () => {
    const { agent, tokens } = await signedIn();
    await agent.post(`${proxy.url}/OIDC/logout`, { id_token_hint: tokens.id_token });
    expect(await works(tokens)).toBe(false);
  });

  test("leaves whoever else is now signed in in that browser", async () => {
    const [asa, bo] = [await signedIn(), await signedIn("bo")];
    await asa.signOut({}, bo.agent);
    expect([await works(asa.tokens), await works(bo.tokens), await hasSession(bo.agent)]).toEqual([
      false,
      true,
      true,
    ]);
  });

  test("asks first when that token's session is already over", async () => {
    const asa = await signedIn();
    await asa.signOut();
    const bo = await signedIn("bo", asa.agent);
    expect((await asa.signOut()).title).toBe("Sign out?");
    expect(await works(bo.tokens)).toBe(true);
  });
});

test.each([{ "sec-purpose": "prefetch" }, { "sec-purpose": "prefetch;prerender" }, { purpose: "prefetch" }])(
  "a link that the browser fetches ahead (%j) signs nobody out, and the press that follows does",
  async (headers) => {
    const { agent, tokens, signOut } = await signedIn();
    const page = await agent.get(web.logoutUrl({ id_token_hint: tokens.id_token }), { headers });
    expect([page.status, page.headers.get("cache-control"), await works(tokens)]).toEqual([
      503,
      "no-store",
      true,
    ]);
    await signOut();
    expect(await works(tokens)).toBe(false);
  },
);

describe("offline_access", () => {
  const parameters = { scope: "openid offline_access" };

  test("keeps that grant alive, but not a code that was never used", async () => {
    const { agent, signOut } = await signedIn();
    const offline = await native.signIn(school, { agent, parameters });
    const { code } = answerIn(await (await native.visit(school, { agent, parameters })).say("yes"));
    await signOut();
    expect((await native.refresh(offline.refresh_token)).status).toBe(200);
    expect((await native.redeem(code)).body.error).toBe("invalid_grant");
  });

  test("does nothing for an app that is not, or no longer, allowed it", async () => {
    const { agent, signOut } = await signedIn();
    const former = await proxy.addApp("--scope", "offline_access");
    const grants = [
      await web.signIn(school, { agent, parameters }),
      await former.signIn(school, { agent, parameters }),
    ];
    await proxy.json("client", "update", former.id, "--scope", "openid");
    await signOut();
    expect(await Promise.all(grants.map(works))).toEqual([false, false]);
  });
});

describe("without a valid ID token", () => {
  test.each([[undefined], ["a.b.c"]])("(%p) the person is asked first", async (id_token_hint) => {
    const { agent, tokens, signOut } = await signedIn();
    const page = await signOut({
      id_token_hint,
      client_id: web.id,
      post_logout_redirect_uri: BYE,
      state: "a b",
    });
    expect([page.title, await works(tokens)]).toEqual(["Sign out?", true]);
    expect((await confirm(agent, page)).link("Continue to")).toBe(`${BYE}?state=a%20b`);
    expect([await works(tokens), await hasSession(agent)]).toEqual([false, false]);
  });

  test.each([
    ["", "is empty"],
    ["a.b.c", "is not an ID token from this server"],
  ])("(%p) the operator is told what the app sent", async (id_token_hint, cause) => {
    expect((await (await signedIn()).signOut({ id_token_hint, client_id: web.id })).title).toBe("Sign out?");
    expect((await proxy.json("events", "--kind", "failure"))[0]).toMatchObject({
      code: "unusable_id_token_hint",
      client_id: web.id,
      detail: expect.stringContaining(cause),
    });
  });

  test("nobody else can confirm for them", async () => {
    const [asa, bo] = [await signedIn(), await signedIn("bo")];
    const ask = (agent) => agent.get(web.logoutUrl({}));
    const answers = [
      await confirm(asa.agent, await ask(bo.agent)),
      await confirm(asa.agent, await ask(new Agent())),
      await asa.agent.post(`${proxy.url}/OIDC/logout`, {}),
      await asa.agent.get(web.logoutUrl((await ask(asa.agent)).form.fields)),
    ];
    expect(answers.map(({ title }) => title)).toEqual(Array(4).fill("Sign out?"));
    expect(await works(asa.tokens)).toBe(true);
  });
});

describe("the return address", () => {
  test.each([`${BYE}/`, "https://other.example/bye", "https://app.example/cb"])(
    "%s is not registered for this, so they are signed out without going there, and the operator is told",
    async (post_logout_redirect_uri) => {
      const { agent, tokens, signOut } = await signedIn();
      const page = await signOut({ post_logout_redirect_uri });
      expect([page.status, addressForApp(page)]).toEqual([200, undefined]);
      expect([await works(tokens), await hasSession(agent)]).toEqual([false, false]);
      const events = await proxy.json("events", "--kind", "failure");
      expect(events[0].detail).toContain(post_logout_redirect_uri);
    },
  );

  test("is not used when no app is named", async () => {
    const { agent } = await signedIn();
    const page = await confirm(agent, await agent.get(web.logoutUrl({ post_logout_redirect_uri: BYE })));
    expect([page.status, addressForApp(page)]).toEqual([200, undefined]);
  });

  test("is not taken from another client than the token's", async () => {
    const { tokens, signOut } = await signedIn();
    expect((await signOut({ client_id: native.id })).status).toBe(400);
    expect(await works(tokens)).toBe(true);
  });
});

describe("at a school without single logout", () => {
  test("the person is told that they may still be signed in there, and the page waits", async () => {
    const page = await (await signedIn()).signOut({ post_logout_redirect_uri: BYE });
    expect(page.text).toContain("You may still be signed in at your school");
    expect([page.goesOnByItself, page.link("Continue to")]).toEqual([false, BYE]);
  });

  test("a sign-out that finds no session of ours still casts doubt on the school's", async () => {
    const { signOut } = await signedIn();
    await signOut();
    const agent = new Agent();
    await signOut({}, agent);
    const page = await web.visit(school, { agent, response: { authnInstant: Date.now() - 600_000 } });
    expect(page.title).toBe("Is this you?");
  });

  test("the school's session cannot bring them back unseen", async () => {
    const { agent, signOut } = await signedIn();
    await signOut();
    const silently = async () => answerIn(await agent.get(web.authorizationUrl({ prompt: "none" })));
    expect((await silently()).error).toBe("login_required");
    const page = await web.visit(school, { agent, response: { authnInstant: Date.now() - 600_000 } });
    expect(page).toMatchObject({ title: "Is this you?", goesOnByItself: false });

    // The question is still open, so reloading or trying another app must not get round it.
    expect(messageIn(await agent.get(web.authorizationUrl())).xml).toContain('ForceAuthn="true"');
    expect((await silently()).error).toBe("login_required");
    await web.tokensFrom(page);
    expect(await silently()).toHaveProperty("code");
  });
});
