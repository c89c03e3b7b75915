import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { createHash, createPrivateKey } from "node:crypto";
import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import * as oauth from "oauth4webapi";
import { MINUTE } from "../../src/time";
import { Agent } from "../support/agent";
import { adminApi } from "../support/console";
import { rowsOf } from "../support/database";
import { startOauth2Proxy } from "../support/known-apps";
import { describeWith } from "../support/needs";
import { startProxy, startProxyWithClock } from "../support/proxy";
import { School } from "../support/school";
import { freePort } from "../support/scratch";

const API = "https://api.reading.example";
const jwtFor = (audience = API) => ["--access-token-format", "jwt", "--audience", audience];
const SCOPE = "openid profile email roles groups";
const parameters = { scope: SCOPE };

let proxy, school, app, service, api;

const inGroups = (groups, user) => ({
  parameters,
  response: { attributes: { ...school.person(user), groups } },
});

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  app = await proxy.addWebApp(...jwtFor(), "--scope", SCOPE, "--group", "Klass-*");
  service = await proxy.addApp("--type", "service");
  api = await adminApi(proxy);
});
afterAll(() => proxy.stop());

/** What UserInfo and introspection say. */
const verdicts = async (token, backEnd = service) => [
  (await backEnd.userInfo(token)).status,
  (await backEnd.introspect(token)).body.active,
];
const [WORKS, REFUSED] = [
  [200, true],
  [401, false],
];

async function validate(token, audience = API) {
  const options = { [oauth.allowInsecureRequests]: true };
  const issuer = new URL(proxy.url);
  const server = await oauth.processDiscoveryResponse(issuer, await oauth.discoveryRequest(issuer, options));
  const request = new Request(API, { headers: { authorization: `Bearer ${token}` } });
  return oauth.validateJwtAccessToken(server, request, audience, options);
}

test("holds what RFC 9068 asks, with roles and groups and no name, for ten minutes", async () => {
  const { access_token, expires_in, claims } = await app.signIn(school, inGroups(["Klass-8A", "Kören"]));
  expect(decodeProtectedHeader(access_token)).toMatchObject({ typ: "at+jwt", alg: "RS256" });
  const { iat, jti, ...payload } = decodeJwt(access_token);
  expect(payload).toEqual({
    iss: proxy.url,
    sub: claims.sub,
    aud: API,
    client_id: app.id,
    exp: iat + 600,
    scope: SCOPE,
    auth_time: claims.auth_time,
    acr: claims.acr,
    idp: school.entityId,
    roles: ["student"],
    groups: ["Klass-8A"],
  });
  expect(expires_in).toBe(600);
  expect(claims.exp - claims.iat).toBeGreaterThan(3590);
  expect(claims.at_hash).toBe(
    createHash("sha256").update(access_token).digest().toString("base64url", 0, 16),
  );
  expect((await app.userInfo(access_token)).body.name).toBe("Åsa Öberg");
  const { auth_time, acr, ...told } = payload;
  expect((await service.introspect(access_token)).body).toMatchObject({ ...told, iat, jti });
});

test("has no roles or groups that the app did not ask for", async () => {
  const { access_token } = await app.signIn(school, { ...inGroups(["Klass-8A"]), parameters: {} });
  expect(decodeJwt(access_token)).not.toContainAnyKeys(["roles", "groups"]);
});

test("fits in a header for someone in 500 groups, which are then at UserInfo", async () => {
  const groups = Array.from({ length: 500 }, (_, index) => `Klass-${index}-Ekskolan`);
  const { access_token } = await app.signIn(school, inGroups(groups));
  expect(access_token.length).toBeLessThan(8000);
  expect(decodeJwt(access_token)).toMatchObject({ roles: ["student"], _claim_names: { groups: "userinfo" } });
  expect((await app.userInfo(access_token)).body.groups).toEqual(groups);
});

test("oauth4webapi accepts it, also a service's, and refuses an ID token and another audience", async () => {
  const { access_token, id_token, claims } = await app.signIn(school);
  expect((await validate(access_token)).sub).toBe(claims.sub);
  await expect(validate(id_token, app.id)).rejects.toThrow('"typ"');
  await expect(validate(access_token, "https://other.example")).rejects.toThrow('"aud"');

  const job = await proxy.addApp("--type", "service", ...jwtFor());
  const { body } = await job.post("/OIDC/token", { grant_type: "client_credentials" });
  expect(await validate(body.access_token)).toMatchObject({ sub: job.id, client_id: job.id });
});

test("UserInfo and introspection refuse whatever only resembles it", async () => {
  const { access_token, id_token } = await app.signIn(school, { parameters });
  const [header, , signature] = access_token.split(".");
  const payload = decodeJwt(access_token);
  const encoded = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const { privateKey } = await generateKeyPair("RS256");
  const lookalikes = {
    "an ID token": id_token,
    unsigned: new UnsecuredJWT(payload).encode(),
    "unsigned, with the type": `${encoded({ ...decodeProtectedHeader(access_token), alg: "none" })}.${encoded(payload)}.`,
    changed: `${header}.${encoded({ ...payload, roles: ["teacher"] })}.${signature}`,
    "another key": await new SignJWT(payload)
      .setProtectedHeader(decodeProtectedHeader(access_token))
      .sign(privateKey),
    "its jti": payload.jti,
    dots: "..",
  };
  for (const [what, token] of Object.entries(lookalikes)) {
    expect([what, ...(await verdicts(token))]).toEqual([what, ...REFUSED]);
  }
  expect(await verdicts(access_token)).toEqual(WORKS);
});

test("the signing key in a stolen backup makes none that works here, before or after a rotation", async () => {
  const stolen = rowsOf(proxy, "key_pairs").find((key) => key.purpose === "oidc" && key.state === "active");
  const { access_token, claims } = await (await proxy.addWebApp()).signIn(school);
  const forged = await new SignJWT({ iss: proxy.url, sub: claims.sub, aud: API })
    // The first characters of a token only say which row it is in.
    .setJti(access_token.slice(0, 15) + "A".repeat(43))
    .setIssuedAt()
    .setExpirationTime("5m")
    .setProtectedHeader({ alg: "RS256", typ: "at+jwt", kid: stolen.id })
    .sign(createPrivateKey(stolen.private_key));
  const before = await verdicts(forged);
  await proxy.json("keys", "rotate", "oidc");
  expect([before, await verdicts(forged)]).toEqual([REFUSED, REFUSED]);
});

test("it does not sign anyone out in place of an ID token", async () => {
  const { access_token } = await app.signIn(school);
  await new Agent().get(app.logoutUrl({ id_token_hint: access_token }));
  expect(await verdicts(access_token)).toEqual(WORKS);
});

test.each([
  ["a sign-out", (own, { id_token }, agent) => agent.get(own.logoutUrl({ id_token_hint: id_token }))],
  ["its revocation", (own, { access_token }) => own.post("/OIDC/revocation", { token: access_token })],
  [
    "revoking its refresh token",
    (own, tokens) => own.post("/OIDC/revocation", { token: tokens.refresh_token }),
  ],
  ["a pause", (own) => api("PATCH", `/clients/${own.id}`, { paused: true })],
  ["a stricter rule", (own) => api("PATCH", `/clients/${own.id}`, { access_rules: ["role=teacher"] })],
  ["a block", () => proxy.json("user", "block", "bea@ekskolan.example")],
])("%s ends it", async (_, end) => {
  const [own, agent] = [await proxy.addWebApp(...jwtFor()), new Agent()];
  const tokens = await own.signIn(school, { agent, ...inGroups([], "bea") });
  expect(await verdicts(tokens.access_token)).toEqual(WORKS);
  await end(own, tokens, agent);
  expect(await verdicts(tokens.access_token)).toEqual(REFUSED);
});

test("one from before a key rotation and one from after it both work", async () => {
  const before = await app.signIn(school);
  await proxy.json("keys", "rotate", "oidc");
  const after = (await app.refresh(before.refresh_token)).body;
  const tokens = [before.access_token, after.access_token];
  expect(new Set(tokens.map((token) => decodeProtectedHeader(token).kid)).size).toBe(2);
  for (const token of tokens) {
    expect(await verdicts(token)).toEqual(WORKS);
    expect((await validate(token)).sub).toBe(before.claims.sub);
  }
});

test("tokens that are out keep working when the format changes", async () => {
  const own = await proxy.addWebApp();
  const opaque = await own.signIn(school);
  expect(opaque.access_token).toMatch(/^[\w-]{58}$/);
  await proxy.json("client", "update", own.id, ...jwtFor());
  const jwt = (await own.refresh(opaque.refresh_token)).body.access_token;
  const { warnings } = await proxy.json("client", "update", own.id, "--access-token-format", "opaque");
  expect(warnings).toEqual([expect.stringContaining("audience")]);
  expect(decodeJwt(jwt).aud).toBe(API);
  expect([await verdicts(opaque.access_token), await verdicts(jwt)]).toEqual([WORKS, WORKS]);
});

test("the audience must be a URI, and never a client id", async () => {
  const refusal = async (settings) =>
    (await api("POST", "/clients", { name: "A", type: "service", ...settings })).body.message;
  expect(await refusal({ access_token_format: "jwt" })).toContain("need an audience");
  expect(await refusal({ audience: "my api" })).toContain("must be one URI");
  expect(await refusal({ audience: app.id })).toContain("is a client id");
  expect(await refusal({ client_id: "urn:own", audience: "urn:own" })).toContain("is a client id");
  expect(await refusal({ client_id: API })).toContain("is the audience of another app");
});

describe("as time passes", () => {
  let clocked, own, backEnd;

  beforeAll(async () => {
    clocked = await startProxyWithClock();
    await clocked.addSchool(school);
    own = await clocked.addWebApp(...jwtFor());
    backEnd = await clocked.addApp("--type", "service");
  });
  afterAll(() => clocked.stop());

  test("a retried refresh gets one with a whole life, and the first works until its own end", async () => {
    const { refresh_token } = await own.signIn(school);
    const first = (await own.refresh(refresh_token)).body;
    clocked.advance(9 * MINUTE);
    const again = (await own.refresh(refresh_token)).body;
    expect(again.refresh_token).toBe(first.refresh_token);
    const both = () => Promise.all([first, again].map(({ access_token }) => verdicts(access_token, backEnd)));
    expect(await both()).toEqual([WORKS, WORKS]);
    clocked.advance(8 * MINUTE);
    expect(await both()).toEqual([REFUSED, WORKS]);
  });

  test("a shorter life for access tokens holds for it too", async () => {
    await clocked.json("config", "set", "access_token_minutes", "2");
    const { access_token, expires_in } = await own.signIn(school);
    const { iat, exp } = decodeJwt(access_token);
    expect([expires_in, exp - iat]).toEqual([120, 120]);
  });
});

describeWith(["oauth2-proxy"], "oauth2-proxy in bearer mode", () => {
  async function statusesAt(issuer, client, tokens) {
    const port = freePort();
    const gateway = await startOauth2Proxy(
      port,
      `provider = "oidc"
oidc_issuer_url = "${issuer.url}"
client_id = "${client.id}"
client_secret = "${client.secret}"
email_domains = "*"
skip_jwt_bearer_tokens = true
extra_jwt_issuers = "${issuer.url}=${API}"`,
    );
    const statusOf = async (token) =>
      (await fetch(`http://127.0.0.1:${port}/oauth2/auth`, { headers: { authorization: `Bearer ${token}` } }))
        .status;
    return Promise.all(tokens.map(statusOf)).finally(gateway.stop);
  }

  test("accepts it, and refuses one for another audience", async () => {
    const other = await proxy.addWebApp(...jwtFor("https://other.example"));
    const tokens = [await app.signIn(school), await other.signIn(school)].map((all) => all.access_token);
    expect(await statusesAt(proxy, app, tokens)).toEqual([202, 401]);
  });

  test("refuses an expired one", async () => {
    const clocked = await startProxyWithClock();
    await clocked.addSchool(school);
    const own = await clocked.addWebApp(...jwtFor());
    clocked.advance(-20 * MINUTE);
    const old = await own.signIn(school);
    clocked.advance(20 * MINUTE);
    const tokens = [old, (await own.refresh(old.refresh_token)).body].map((all) => all.access_token);
    expect(await statusesAt(clocked, own, tokens).finally(clocked.stop)).toEqual([401, 202]);
  });
});
