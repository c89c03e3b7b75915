import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { Agent } from "../support/agent";
import { addressForApp, answerIn } from "../support/app";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

describe("an app written for Skolfederation's hosted AppProxy", () => {
  const client_id = "7ueo1swctdtc";
  const redirect_uri = "se.skolfederation.7ueo1swctdtc://localhost";
  let proxy, school, backEnd;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    await proxy.addApp("--id", client_id, "--pkce", "optional");
    backEnd = await proxy.addApp("--type", "service");
  });
  afterAll(() => proxy.stop());

  const post = async (path, fields, headers) =>
    (await fetch(proxy.url + path, { method: "POST", headers, body: new URLSearchParams(fields) })).json();

  test("works with its five requests, exactly as it sends them", async () => {
    const agent = new Agent();
    const query = { scope: "openid", response_type: "code", client_id, redirect_uri, state: "s", nonce: "n" };
    const asked = await agent.get(`${proxy.url}/Saml2/OIDC/authorization?${new URLSearchParams(query)}`);
    const handOff = await school.answer(proxy, agent, asked);
    expect(addressForApp(handOff)).toStartWith(`${redirect_uri}?code=`);
    const { code, state } = answerIn(handOff);
    expect(state).toBe("s");

    const tokens = await post("/OIDC/token", {
      client_id,
      grant_type: "authorization_code",
      code,
      redirect_uri,
    });
    const keys = createRemoteJWKSet(new URL(`${proxy.url}/OIDC/jwks`));
    const options = { issuer: proxy.url, audience: client_id, algorithms: ["RS256"] };
    const { payload } = await jwtVerify(tokens.id_token, keys, options);
    expect(payload.nonce).toBe("n");
    expect(payload.at_hash).toBe(
      createHash("sha256").update(tokens.access_token).digest().subarray(0, 16).toString("base64url"),
    );
    expect(tokens.access_token).not.toContain(".");

    const refreshed = await post("/Saml2/OIDC/token", {
      client_id,
      grant_type: "refresh_token",
      refresh_token: tokens.refresh_token,
      scope: "openid",
      redirect_uri,
      code,
    });
    expect(refreshed.refresh_token).toBeString();
    expect(refreshed.refresh_token).not.toBe(tokens.refresh_token);

    const headers = { authorization: `Bearer ${refreshed.access_token}` };
    expect(await (await fetch(`${proxy.url}/OIDC/userinfo`, { headers })).json()).toEqual({
      sub: payload.sub,
    });

    const introspection = await post(
      "/OIDC/introspection",
      { token: refreshed.access_token, token_type_hint: "access_token" },
      { authorization: `Basic ${btoa(`${backEnd.id}:${backEnd.secret}`)}` },
    );
    expect(introspection).toMatchObject({ active: true, sub: payload.sub, client_id, scope: "openid" });
    expect(introspection.exp).toBeWithin(payload.exp, payload.exp + 60);
  });
});
