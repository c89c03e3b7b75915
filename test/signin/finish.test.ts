import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { allAtOnce } from "../support/database";
import { startProxy } from "../support/proxy";
import { messageIn, School } from "../support/school";

let proxy, school, app;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  app = await proxy.addWebApp();
});
afterAll(() => proxy.stop());

const post = (agent, form) => agent.post(`${proxy.url}/Saml2/acs`, form, { crossSite: true });

/** A sign-in that the school is about to answer. */
async function begin({ agent = new Agent(), client = app, parameters } = {}) {
  const asked = await agent.get(client.authorizationUrl(parameters));
  return { agent, asked, form: await school.formFor(proxy, asked) };
}

async function expectStopped(page, cause) {
  expect([page.status, page.location]).toEqual([400, null]);
  expect(page.html).not.toContain("code=");
  expect((await proxy.causeOf(page)).code).toBe(cause);
}

describe("the request to the school", () => {
  test("has a short, random RelayState, and asks for nothing that the app did not", async () => {
    const { agent, asked } = await begin();
    const { xml, relayState, fields } = messageIn(asked);
    expect(relayState).toMatch(/^[\w-]{43,80}$/);
    expect(messageIn((await begin({ agent })).asked).relayState).not.toBe(relayState);
    expect(Object.keys(fields)).toEqual(["SAMLRequest", "RelayState"]);
    expect(xml).not.toMatch(/Format=|RequestedAuthnContext|ForceAuthn|IsPassive/);
  });

  test("sets a cookie that scripts cannot read and that other sites cannot send", async () => {
    const [cookie] = (await begin()).asked.headers.getSetCookie();
    expect(cookie.split("; ")).toEqual(expect.arrayContaining(["HttpOnly", "SameSite=Lax"]));
  });
});

test("the school's POST, which has no cookie, earns only a redirect with a fresh secret", async () => {
  const { agent, form } = await begin();
  const posted = await post(agent, form);
  expect([posted.status, posted.headers.getSetCookie()]).toEqual([303, []]);
  const secret = new URL(posted.location).searchParams.get("secret");
  expect(secret).toMatch(/^[\w-]{43}$/);
  expect(secret).not.toBe(form.RelayState);
  expect((await app.tokensFrom(await agent.get(posted.location))).claims.nonce).toBe("the-nonce");
});

describe("another browser", () => {
  test("that only posted the answer cannot finish, though it has a sign-in of its own", async () => {
    const { form } = await begin();
    const { agent: poster } = await begin();
    const page = await poster.get((await post(poster, form)).location);
    await expectStopped(page, "other_browser");
    expect(page.headers.getSetCookie()).toEqual([]);
  });

  test("that only started the sign-in cannot finish", async () => {
    const { agent: starter, form } = await begin();
    const { location } = await post(new Agent(), form);
    const finishWith = (secret) => starter.get(location.replace(/secret=[^&]+/, `secret=${secret}`));
    await expectStopped(await finishWith(form.RelayState), "other_browser");
    await expectStopped(await finishWith(""), "bad_request");
    for (const step of ["continue", "switch", "school"]) {
      const page = await starter.get(`${proxy.url}/signin/${step}?signin=${form.RelayState}`);
      await expectStopped(page, "already_finished");
    }
    expect(school.isAskedBy(await starter.get(app.authorizationUrl()))).toBe(true);
  });

  test("cannot finish with the secret of its own sign-in", async () => {
    const { agent: starter, form } = await begin();
    await post(new Agent(), form);
    const own = await post(starter, (await begin({ agent: starter })).form);
    const mixed = own.location.replace(/signin=[^&]+/, `signin=${form.RelayState}`);
    await expectStopped(await starter.get(mixed), "other_browser");
  });
});

describe("sign-ins at the same time in one browser", () => {
  test("each complete with their own state and nonce, in any order", async () => {
    const agent = new Agent();
    const clients = [app, await proxy.addApp(), app];
    const started = await Promise.all(
      clients.map((client, n) => begin({ agent, client, parameters: { state: `s${n}`, nonce: `n${n}` } })),
    );
    for (const n of [1, 2, 0]) {
      const page = await school.answer(proxy, agent, started[n].asked);
      expect(answerIn(page).state).toBe(`s${n}`);
      expect((await clients[n].tokensFrom(page)).claims.nonce).toBe(`n${n}`);
    }
  });

  test("each keep their own person", async () => {
    const agent = new Agent();
    const started = { Bo: await begin({ agent }), Li: await begin({ agent }) };
    const pages = {};
    for (const [name, { asked }] of Object.entries(started)) {
      pages[name] = await school.answer(proxy, agent, asked, { attributes: school.person(name, name) });
    }
    for (const [name, page] of Object.entries(pages)) {
      expect((await app.userInfo((await app.tokensFrom(page)).access_token)).body.given_name).toBe(name);
    }
  });

  test("do not pile up cookies when the app keeps starting over", async () => {
    const agent = new Agent();
    for (let attempt = 0; attempt < 5; attempt++) await agent.get(app.authorizationUrl());
    expect(agent.cookies.size).toBe(1);
    expect((await app.signIn(school, { agent })).claims.idp).toBe(school.entityId);
  });
});

describe("a page that is sent again", () => {
  test("gives an explanation and a way back to the app, but no second code", async () => {
    const { agent, asked, form } = await begin();
    const { location } = await post(agent, form);
    const { access_token } = await app.tokensFrom(await agent.get(location));

    const again = [
      await agent.get(location),
      await post(agent, form),
      await school.answer(proxy, agent, asked),
    ];
    for (const page of again) {
      await expectStopped(page, "already_finished");
      const back = new URL(page.link("Back to Test app"));
      expect(back.origin + back.pathname).toBe(app.redirectUri);
      expect(Object.fromEntries(back.searchParams)).toMatchObject({
        error: "access_denied",
        state: "the-state",
      });
    }
    expect((await app.userInfo(access_token)).status).toBe(200);
  });

  test("at the same moment gives one code", async () => {
    const { agent, form } = await begin();
    const { location } = await post(agent, form);
    const pages = await allAtOnce(proxy, 8, () => agent.get(location));
    expect(pages.map(({ status }) => status).sort()).toEqual([303, ...Array(7).fill(400)]);
  });

  test("whose sign-in is long forgotten says so", async () => {
    const { agent, form } = await begin();
    const page = await post(agent, { ...form, RelayState: "forgotten" });
    await expectStopped(page, "unknown_sign_in");
    expect(page.text).toContain("saved as a bookmark");
  });
});

test("a refused response does not spoil the sign-in for the real one", async () => {
  const { agent, asked, form } = await begin();
  await expectStopped(await post(new Agent(), { ...form, SAMLResponse: btoa("<a/>") }), "saml_message");
  expect(answerIn(await school.answer(proxy, agent, asked))).toHaveProperty("code");
});

test("cancelling at the school gives the app access_denied with its state, and no session", async () => {
  for (const client of [app, await proxy.addApp()]) {
    const agent = new Agent();
    const page = await client.visit(school, { agent, response: { status: ["Responder", "AuthnFailed"] } });
    expect(answerIn(page)).toMatchObject({ error: "access_denied", state: "the-state", iss: proxy.url });
    expect(school.isAskedBy(await agent.get(client.authorizationUrl()))).toBe(true);
  }
});

describe("what the operator withdraws during a sign-in", () => {
  test.each([
    ["the redirect URI", ["--redirect-uri", "https://app.example/new"], "unknown_redirect_uri"],
    ["the school", ["--idp", "https://other.example/idp"], "school_unavailable"],
  ])("is not used: %s", async (_, flags, cause) => {
    const client = await proxy.addWebApp();
    const { agent, form } = await begin({ client });
    const { location } = await post(agent, form);
    await proxy.json("client", "update", client.id, ...flags);
    await expectStopped(await agent.get(location), cause);
  });
});
