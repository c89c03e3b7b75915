import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { startProxy } from "../support/proxy";
import { messageIn, PASSWORD, School } from "../support/school";

const TWO_FACTOR = "http://id.skolfederation.se/loa/2fa";

let proxy, school, app;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  app = await proxy.addWebApp("--scope", "profile email");
});
afterAll(() => proxy.stop());

const tenMinutesOld = () => ({ authnInstant: Date.now() - 600_000 });
const bo = () => ({ attributes: school.person("bo", "Bo", "Ek") });
const isForced = (page) => messageIn(page).xml.includes('ForceAuthn="true"');
const contextsIn = (page) =>
  [...messageIn(page).xml.matchAll(/<saml:AuthnContextClassRef>([^<]+)/g)].map(([, name]) => name);

/** A browser in which someone authenticated ten minutes ago. */
async function signedIn(response) {
  const agent = new Agent();
  const tokens = await app.signIn(school, { agent, response: { ...tenMinutesOld(), ...response } });
  return { agent, tokens, ask: (parameters, client = app) => agent.get(client.authorizationUrl(parameters)) };
}

describe("prompt=login", () => {
  test("forces the school to authenticate, and the next pupil becomes themselves", async () => {
    const { agent, tokens, ask } = await signedIn();
    const asked = await ask({ prompt: "login" });
    expect(isForced(asked)).toBe(true);
    const next = await app.tokensFrom(await school.answer(proxy, agent, asked, bo()));
    expect(next.claims.sub).not.toBe(tokens.claims.sub);
    expect((await app.tokensFrom(await ask())).claims.sub).toBe(next.claims.sub);
  });

  test("refuses a school that answers from its old session", async () => {
    const page = await app.visit(school, { parameters: { prompt: "login" }, response: tenMinutesOld() });
    expect([page.status, page.title]).toEqual([400, "Your school must check that it is you"]);
  });
});

describe("prompt=none", () => {
  const parameters = { prompt: "none" };

  test("asks the school passively when there is no session, and passes on its yes about the holder", async () => {
    const agent = new Agent();
    await app.signIn(school, { agent });
    const asked = await agent.restart().get(app.authorizationUrl(parameters));
    expect(messageIn(asked).xml).toContain('IsPassive="true"');
    expect((await school.answer(proxy, agent, asked, tenMinutesOld())).location).toContain("?code=");
  });

  test("passes on its no as login_required", async () => {
    const page = await app.visit(school, { parameters, response: { status: ["Responder", "NoPassive"] } });
    expect([page.status, answerIn(page)]).toMatchObject([
      303,
      { error: "login_required", state: "the-state" },
    ]);
  });

  test("gives login_required when max_age cannot be met", async () => {
    const { ask } = await signedIn();
    expect(answerIn(await ask({ ...parameters, max_age: 60 })).error).toBe("login_required");
  });

  test.each([
    ["the browser keeps no cookies, as in a frame", () => new Agent(), {}, "other_browser"],
    ["the response is refused", (agent) => agent, { audience: "https://other.example" }, "saml_audience"],
    ["the school names nobody", (agent) => agent, { attributes: {} }, "identifier_missing"],
  ])(
    "shows no error page when %s, but tells the app and the operator",
    async (_, finisher, response, cause) => {
      await app.signIn(school);
      const agent = new Agent();
      const asked = await agent.get(app.authorizationUrl(parameters));
      const form = await school.formFor(proxy, asked, response);
      let page = await agent.post(`${proxy.url}/Saml2/acs`, form, { crossSite: true });
      if (page.location?.startsWith(proxy.url)) page = await finisher(agent).get(page.location);

      expect(page.status).toBe(303);
      const { error, error_description, state } = answerIn(page);
      expect([error, state]).toEqual(["login_required", "the-state"]);
      const reference = error_description.match(/Reference ([\w-]+)/)[1];
      expect((await proxy.causeOf({ reference })).code).toBe(cause);
    },
  );
});

test("prompt=consent lists what the app will get, and waits for a yes or a no", async () => {
  const { ask } = await signedIn();
  const page = await ask({ prompt: "consent", scope: "openid email personal" });
  expect(page).toMatchObject({ title: "Sign in to Test app?", goesOnByItself: false });
  expect(page.text).toContain("your e-mail address");
  expect(page.text).not.toMatch(/your name|identity number/);
  expect(page.link("Cancel")).toMatch(/^https:\/\/app\.example\/cb\?error=access_denied&.*state=the-state/);
  expect((await app.tokensFrom(page)).scope).toBe("openid email");
});

test("prompt=select_account offers another person when the school answers from its session", async () => {
  const { agent } = await signedIn();
  const parameters = { prompt: "select_account" };
  const page = await app.visit(school, { agent, parameters, response: tenMinutesOld() });
  expect(page).toMatchObject({ title: "Is this you?", goesOnByItself: false });
  expect(isForced(await page.say("no"))).toBe(true);
});

describe("max_age", () => {
  test("is met by a session that is young enough", async () => {
    const { tokens, ask } = await signedIn();
    expect((await app.tokensFrom(await ask({ max_age: 700 }))).claims.auth_time).toBe(
      tokens.claims.auth_time,
    );
  });

  test.each([0, 599])("of %d forces a new authentication", async (max_age) => {
    expect(isForced(await (await signedIn()).ask({ max_age }))).toBe(true);
  });

  test("forces it without a session too, since the school's may be any age", async () => {
    expect(isForced(await new Agent().get(app.authorizationUrl({ max_age: 3600 })))).toBe(true);
  });
});

describe("id_token_hint", () => {
  test("is met by that person's session", async () => {
    const { tokens, ask } = await signedIn();
    const { claims } = await app.tokensFrom(await ask({ prompt: "none", id_token_hint: tokens.id_token }));
    expect(claims.sub).toBe(tokens.claims.sub);
  });

  test("never gives the app someone else", async () => {
    const id_token_hint = (await signedIn()).tokens.id_token;
    const { agent, ask } = await signedIn(bo());
    expect(answerIn(await ask({ prompt: "none", id_token_hint })).error).toBe("login_required");
    const asked = await ask({ id_token_hint });
    expect(isForced(asked)).toBe(true);
    expect(answerIn(await school.answer(proxy, agent, asked, bo())).error).toBe("login_required");
    expect(answerIn(await app.visit(school, { agent, parameters: { id_token_hint } }))).toHaveProperty(
      "code",
    );
  });

  test("is refused when it is another client's, or has no valid signature", async () => {
    const { tokens, ask } = await signedIn();
    const [header, payload] = tokens.id_token.split(".");
    const others = (await (await proxy.addWebApp()).signIn(school)).id_token;
    const none = Buffer.from('{"alg":"none","typ":"JWT"}').toString("base64url");
    for (const id_token_hint of [
      others,
      `${header}.${payload}.${others.split(".")[2]}`,
      `${none}.${payload}.`,
    ]) {
      expect(answerIn(await ask({ id_token_hint })).error).toBe("invalid_request");
    }
  });
});

describe("acr_values", () => {
  const parameters = { acr_values: TWO_FACTOR };

  test("go to the school when the session does not meet them, and acr says what happened", async () => {
    const { agent, ask } = await signedIn();
    const asked = await ask(parameters);
    expect(contextsIn(asked)).toEqual([TWO_FACTOR]);
    expect((await app.tokensFrom(await school.answer(proxy, agent, asked))).claims.acr).toBe(PASSWORD);
  });

  test("are met by a session with that context", async () => {
    const { ask } = await signedIn({ acr: TWO_FACTOR });
    expect((await app.tokensFrom(await ask(parameters))).claims.acr).toBe(TWO_FACTOR);
  });

  test("are dropped, once, when the school cannot meet them", async () => {
    const agent = new Agent();
    const response = { status: ["Responder", "NoAuthnContext"] };
    const askedAgain = await app.visit(school, { agent, parameters, response });
    expect(contextsIn(askedAgain)).toEqual([]);
    expect(answerIn(await school.answer(proxy, agent, askedAgain, response)).error).toBe("access_denied");
  });
});

describe("a client that requires a context", () => {
  let strict;
  beforeAll(async () => {
    strict = await proxy.addWebApp("--require-acr", TWO_FACTOR);
  });

  test("is not served by a weaker session, whatever the request wishes", async () => {
    const { ask } = await signedIn();
    for (const parameters of [{}, { acr_values: PASSWORD }, { prompt: "none" }]) {
      expect(contextsIn(await ask(parameters, strict))).toEqual([TWO_FACTOR]);
    }
  });

  test("has the school's answer checked", async () => {
    const weak = await strict.visit(school);
    expect(weak.status).toBe(400);
    expect((await proxy.causeOf(weak)).detail).toContain(TWO_FACTOR);
    expect((await strict.signIn(school, { response: { acr: TWO_FACTOR } })).claims.acr).toBe(TWO_FACTOR);
  });

  test("does not ask again without it", async () => {
    const page = await strict.visit(school, {
      parameters: { acr_values: TWO_FACTOR },
      response: { status: ["Responder", "NoAuthnContext"] },
    });
    expect(answerIn(page).error).toBe("access_denied");
  });
});

test("a client that always authenticates uses no session, ours or the school's", async () => {
  const shared = await proxy.addWebApp("--always-authenticate");
  const { ask } = await signedIn();
  expect(isForced(await ask({}, shared))).toBe(true);
  expect(answerIn(await ask({ prompt: "none" }, shared)).error).toBe("login_required");
  expect((await shared.visit(school, { response: tenMinutesOld() })).status).toBe(400);
});
