import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

let proxy, school, app, other, service;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  app = await proxy.addApp();
  other = await proxy.addWebApp();
  service = await proxy.addApp("--type", "service");
});
afterAll(() => proxy.stop());

const isActive = async (token, caller = service) => (await caller.introspect(token)).body.active;

describe("UserInfo", () => {
  const call = (init, query = "") => fetch(`${proxy.url}/OIDC/userinfo${query}`, init);

  test("takes the scheme in lower case", async () => {
    const { access_token, claims } = await app.signIn(school);
    const response = await call({ headers: { authorization: `bearer ${access_token}` } });
    expect((await response.json()).sub).toBe(claims.sub);
  });

  test("challenges without an error code when there is no token, and takes none from the query", async () => {
    const { access_token } = await app.signIn(school);
    for (const { status, headers } of [await call(), await call({}, `?access_token=${access_token}`)]) {
      expect([status, headers.get("www-authenticate")]).toEqual([401, 'Bearer realm="AppProxy"']);
    }
  });

  test("says invalid_token to an altered token and to an ID token", async () => {
    const { access_token, id_token } = await app.signIn(school);
    for (const token of [`${access_token.slice(0, -8)}AAAAAAAA`, id_token]) {
      const { status, headers, body } = await app.userInfo(token);
      expect([status, body.error]).toEqual([401, "invalid_token"]);
      expect(headers.get("www-authenticate")).toMatch(/^Bearer .*error="invalid_token"/);
    }
  });

  test("refuses a token that is sent two ways", async () => {
    const { access_token } = await app.signIn(school);
    const headers = { authorization: `Bearer ${access_token}` };
    const response = await call({ method: "POST", headers, body: new URLSearchParams({ access_token }) });
    expect([response.status, (await response.json()).error]).toEqual([400, "invalid_request"]);
  });
});

describe("introspection", () => {
  test("describes the token, with the claims that it releases", async () => {
    const { access_token, claims } = await app.signIn(school);
    const { body } = await service.introspect(access_token);
    expect(body).toEqual({
      active: true,
      iss: proxy.url,
      sub: claims.sub,
      client_id: app.id,
      scope: "openid profile",
      token_type: "Bearer",
      iat: claims.exp - 3600,
      exp: claims.exp,
      idp: school.entityId,
      given_name: "Åsa",
      family_name: "Öberg",
      name: "Åsa Öberg",
    });
  });

  test("says nothing more of an unknown token than that it is inactive", async () => {
    const { status, body } = await service.introspect("unknown");
    expect([status, body]).toEqual([200, { active: false }]);
  });

  test("knows a refresh token until it is rotated, whatever the hint", async () => {
    const { refresh_token: token } = await app.signIn(school);
    const { body } = await service.post("/OIDC/introspection", { token, token_type_hint: "access_token" });
    expect(body).toMatchObject({ active: true, token_type: "refresh_token" });
    await app.refresh(token);
    expect(await isActive(token)).toBe(false);
  });

  test("is only for service clients that authenticate", async () => {
    const { access_token: token } = await other.signIn(school);
    const unauthenticated = service.post("/OIDC/introspection", { token, client_secret: undefined });
    for (const { status, body } of await Promise.all([
      app.introspect(token),
      other.introspect(token),
      unauthenticated,
    ])) {
      expect([status, body.error]).toEqual([401, "invalid_client"]);
    }
  });

  test("can be limited to chosen apps", async () => {
    const limited = await proxy.addApp("--type", "service", "--introspect", app.id);
    expect(await isActive((await app.signIn(school)).access_token, limited)).toBe(true);
    expect((await limited.introspect((await other.signIn(school)).access_token)).body).toEqual({
      active: false,
    });
  });
});

describe("revocation", () => {
  const revoke = (client, token, more) => client.post("/OIDC/revocation", { token, ...more });

  test("of an access token leaves the grant", async () => {
    const tokens = await app.signIn(school);
    expect((await revoke(app, tokens.access_token)).status).toBe(200);
    expect((await app.userInfo(tokens.access_token)).status).toBe(401);
    expect(await isActive(tokens.access_token)).toBe(false);
    expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
  });

  test("of a refresh token ends the grant, and a retry does not revive it", async () => {
    const first = await app.signIn(school);
    const second = (await app.refresh(first.refresh_token)).body;
    expect((await revoke(app, second.refresh_token, { token_type_hint: "access_token" })).status).toBe(200);
    for (const { access_token, refresh_token } of [first, second]) {
      expect(await isActive(access_token)).toBe(false);
      expect((await app.refresh(refresh_token)).body.error).toBe("invalid_grant");
    }
  });

  test("of an unknown token succeeds, but one must be named", async () => {
    expect((await revoke(app, "unknown")).status).toBe(200);
    expect((await revoke(app, undefined)).body.error).toBe("invalid_request");
  });

  test("is only for the token's own client, authenticated", async () => {
    const { refresh_token } = await other.signIn(school);
    expect((await revoke(app, refresh_token)).status).toBe(400);
    expect((await revoke(other, refresh_token, { client_secret: undefined })).status).toBe(401);
    expect(await isActive(refresh_token)).toBe(true);
  });
});
