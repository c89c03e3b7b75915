import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { createRemoteJWKSet, decodeJwt, jwtVerify } from "jose";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { commandsFor } from "../support/binary";
import { startDemo, visitDemoSchool } from "../support/demo";
import { scratchFile } from "../support/scratch";

const PEOPLE =
  "Användarnamn;Förnamn;Efternamn;Roll;Klass;Skåp\r\nbo;Bo <b>;Öst & Väst;elev;7A, Kören\r\ntomas;Tom;Ny;lärare;\r\n";

let demo, app, web, backEnd;

beforeAll(async () => {
  const people = scratchFile(Buffer.from(PEOPLE, "latin1"), "people.csv");
  demo = await startDemo({
    flags: ["--people", people, "--redirect-uri", "http://localhost:3000/cb?a=1&b=2"],
  });
  [app, web, backEnd] = [demo.native_client, demo.web_client, demo.service_client].map(demo.appOf);
});
afterAll(() => demo.stop());

const askFor = (login_hint, fields) => app.post("/demo/tokens", { login_hint, ...fields });
const tokensOf = async (login_hint, fields) => (await askFor(login_hint, fields)).body;
const claimsOf = async (login_hint) => (await app.userInfo((await tokensOf(login_hint)).access_token)).body;

test("the demo's own clients give the operator no warning, but for the optional PKCE", async () => {
  const clients = await commandsFor(demo.data).json("client", "list");
  expect(clients.flatMap(({ warnings }) => warnings).filter((warning) => !warning.includes("PKCE"))).toEqual(
    [],
  );
});

describe("/demo/tokens", () => {
  test("gives what a sign-in through the pages gives", async () => {
    const { claims, ...byHand } = await app.tokensFrom(await visitDemoSchool(new Agent(), app));
    const tokens = await tokensOf("alva", { scope: "openid profile" });
    expect(Object.keys(tokens)).toEqual(Object.keys(byHand));
    expect([tokens.scope, decodeJwt(tokens.id_token).sub]).toEqual(["openid profile", claims.sub]);
    expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
  });

  test("knows a person by user name, principal name or address, in any case", async () => {
    const names = await Promise.all(
      ["ALVA", "sixten@demoskolan.example", " Maja@demoskolan.example"].map(claimsOf),
    );
    expect(names.map(({ given_name }) => given_name)).toEqual(["Alva", "Sixten", "Maja"]);
  });

  test("has the people that break apps", async () => {
    const [sixten, layla, greta, karin, henrik] = await Promise.all(
      ["sixten", "layla", "greta", "karin", "henrik"].map(claimsOf),
    );
    expect([sixten.name, sixten.email]).toEqual(["Sixten Ek", undefined]);
    expect(layla.name).toBe("ليلى حداد");
    expect(greta.groups).toHaveLength(150);
    expect([karin.roles, karin.legal_guardian_for.length]).toEqual([["guardian"], 2]);
    expect(henrik.school_unit_codes).toEqual(["00000001", "00000002"]);
  });

  test("has the people of the file, in place of built-in ones with the same user name", async () => {
    expect(await claimsOf("bo")).toMatchObject({
      name: "Bo <b> Öst & Väst",
      roles: ["student"],
      groups: ["7A", "Kören"],
    });
    expect(demo.unread_fields).toEqual(["Skåp"]);
    expect((await claimsOf("tomas")).name).toBe("Tom Ny");
    const login = await new Agent().get((await new Agent().get(app.authorizationUrl())).location);
    expect([login.text.includes("Bo <b> Öst & Väst"), login.text.includes("Tomas Bäck")]).toEqual([
      true,
      false,
    ]);
  });

  test.each([
    ["someone whom a rule refuses", "viktor", {}, "access_denied"],
    ["a pupil in the teachers' client", "alva", { client_id: "demo-teachers" }, "access_denied"],
    ["someone at a school that the client may not use", "noor", {}, "invalid_request"],
    ["an unknown person", "nobody", {}, "invalid_request"],
    ["an unknown client", "alva", { client_id: "nothing" }, "invalid_request"],
    ["a service client", "alva", { client_id: "demo-service" }, "invalid_request"],
    ["a scope without openid", "alva", { scope: "profile" }, "invalid_scope"],
    ["no person", undefined, {}, "invalid_request"],
  ])("refuses %s", async (_, user, fields, error) => {
    const { status, body } = await askFor(user, fields);
    expect([status, body]).toEqual([400, { error, error_description: expect.any(String) }]);
  });

  test("refuses someone who is blocked", async () => {
    await tokensOf("erik", { client_id: web.id });
    await commandsFor(demo.data).json("user", "block", "erik@provskolan.example");
    expect((await tokensOf("erik", { client_id: web.id })).error).toBe("access_denied");
  });

  test("needs the secret of a web client that the developer added, but not of its own", async () => {
    expect(decodeJwt((await tokensOf("noor", { client_id: web.id })).id_token).name).toBe("Noor Sjögren");
    const flags = ["--name", "Mine", "--type", "web", "--redirect-uri", "https://app.example/cb"];
    const { client_id, client_secret } = await commandsFor(demo.data).json("client", "add", ...flags);
    expect((await askFor("alva", { client_id })).status).toBe(401);
    expect((await askFor("alva", { client_id, client_secret })).status).toBe(200);
  });
});

describe("login_hint", () => {
  const hinted = (agent, client, login_hint, more) =>
    agent.get(client.authorizationUrl({ login_hint, ...more }));

  test("leads straight to the app, whoever had the browser, and leaves it signed in", async () => {
    const agent = new Agent();
    for (const [user, name] of [
      ["maja", "Maja Ekblad"],
      ["noor", "Noor Sjögren"],
    ]) {
      const page = await hinted(agent, web, user);
      expect([page.status, answerIn(page).state]).toEqual([303, "the-state"]);
      expect((await web.tokensFrom(page)).claims).toMatchObject({ name, nonce: "the-nonce" });
    }
    const silent = await agent.get(web.authorizationUrl({ prompt: "none" }));
    expect((await web.tokensFrom(silent)).claims.name).toBe("Noor Sjögren");
  });

  test.each([
    [
      "a native app",
      () => hinted(new Agent(), app, "alva", { redirect_uri: `se.skolfederation.${app.id}://localhost` }),
    ],
    ["form_post", () => hinted(new Agent(), web, "alva", { response_mode: "form_post" })],
    ["prompt=consent", () => hinted(new Agent(), web, "alva", { prompt: "login consent" })],
    [
      "a POST",
      () =>
        new Agent().post(
          `${demo.url}/Saml2/OIDC/authorization`,
          Object.fromEntries(web.authorizationParameters({ login_hint: "alva" })),
        ),
    ],
  ])("works with %s", async (_, visit) => {
    expect(answerIn(await visit()).code).toBeString();
  });

  test("changes nothing if it names nobody, or with prompt=none", async () => {
    expect((await hinted(new Agent(), app, "nobody")).location).toStartWith(`${demo.url}/demo/school?`);
    expect(answerIn(await hinted(new Agent(), web, "alva", { prompt: "none" })).error).toBe("login_required");
  });

  test("skips no check of the request or the person", async () => {
    const elsewhere = await hinted(new Agent(), web, "alva", { redirect_uri: "https://wrong.example/cb" });
    expect([elsewhere.status, elsewhere.location]).toEqual([400, null]);
    const refusal = await hinted(new Agent(), web, "viktor");
    expect([refusal.status, refusal.text]).toEqual([403, expect.stringContaining("No access rule")]);
  });
});

describe("/demo/expire", () => {
  const expire = (token) => app.post("/demo/expire", { token });

  test("ends an access token, and leaves the refresh token", async () => {
    const { access_token, refresh_token } = await tokensOf("alva");
    expect((await expire(access_token)).body).toEqual({ expired_token: access_token });
    expect((await app.userInfo(access_token)).status).toBe(401);
    expect((await backEnd.introspect(access_token)).body).toEqual({ active: false });
    expect((await app.userInfo((await app.refresh(refresh_token)).body.access_token)).status).toBe(200);
  });

  test("ends a JWT access token here, and gives an expired copy for an API that checks it by itself", async () => {
    const { client_id, audience } = demo.jwt_client;
    const { access_token } = await tokensOf("maja", { client_id });
    const keys = createRemoteJWKSet(new URL(`${demo.url}/OIDC/jwks`));
    const check = (jwt) => jwtVerify(jwt, keys, { issuer: demo.url, audience, typ: "at+jwt" });
    expect((await check(access_token)).payload.roles).toContain("teacher");
    expect((await app.userInfo(access_token)).status).toBe(200);
    const { expired_token } = (await expire(access_token)).body;
    await expect(check(expired_token)).rejects.toMatchObject({ code: "ERR_JWT_EXPIRED" });
    for (const token of [access_token, expired_token]) expect((await app.userInfo(token)).status).toBe(401);
  });

  test("ends a refresh token", async () => {
    const { refresh_token } = await tokensOf("alva");
    await expire(refresh_token);
    expect((await app.refresh(refresh_token)).body).toEqual({
      error: "invalid_grant",
      error_description: expect.stringContaining("expired"),
    });
  });

  test("gives an expired copy of an ID token, but signs nothing that it did not issue", async () => {
    const { id_token } = await tokensOf("alva");
    const keys = createRemoteJWKSet(new URL(`${demo.url}/OIDC/jwks`));
    const { expired_token } = (await expire(id_token)).body;
    await expect(jwtVerify(expired_token, keys, { clockTolerance: 600 })).rejects.toMatchObject({
      code: "ERR_JWT_EXPIRED",
    });
    const forged = id_token.replace(/\..*\./, `.${Buffer.from('{"sub":"x"}').toString("base64url")}.`);
    expect([(await expire(forged)).status, (await expire("unknown")).status]).toEqual([400, 400]);
  });
});

test("/demo/end-session ends one person's sessions and tokens", async () => {
  const agent = new Agent();
  const yusuf = await web.tokensFrom(await agent.get(web.authorizationUrl({ login_hint: "yusuf" })));
  const alva = await tokensOf("alva");
  for (const login_hint of ["yusuf", "yusuf", "viktor"]) {
    expect((await app.post("/demo/end-session", { login_hint })).status).toBe(204);
  }
  expect((await web.refresh(yusuf.refresh_token)).body.error).toBe("invalid_grant");
  expect(answerIn(await agent.get(web.authorizationUrl({ prompt: "none" }))).error).toBe("login_required");
  expect((await app.userInfo(alva.access_token)).status).toBe(200);
  expect((await app.post("/demo/end-session", { login_hint: "nobody" })).status).toBe(400);
});
