// oidc-provider, set to do what AppProxy does: rotation, and an RS256 ID token on each refresh. Access tokens are
// opaque, or RS256 JWTs if the settings name an audience.
import { createPrivateKey, randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import Provider from "oidc-provider";
import MemoryAdapter from "oidc-provider/lib/adapters/memory_adapter.js";
import LRU from "oidc-provider/lib/helpers/lru.js";

const { app, backEnd, claims, audience, ...settings } = JSON.parse(readFileSync(process.argv[2], "utf8"));
const DAY = 24 * 3600;
const scope = "openid profile";

// Its own store, but by default that keeps only a thousand entries.
const store = new LRU({ maxSize: 10_000_000 });

const provider = new Provider(settings.url, {
  adapter: (model) => new MemoryAdapter(model, store),
  clients: [
    {
      client_id: app.id,
      token_endpoint_auth_method: "none",
      grant_types: ["authorization_code", "refresh_token"],
      redirect_uris: [app.redirectUri],
    },
    {
      client_id: backEnd.id,
      client_secret: backEnd.secret,
      grant_types: ["client_credentials"],
      response_types: [],
      redirect_uris: [],
    },
  ],
  jwks: { keys: [createPrivateKey(settings.privateKey).export({ format: "jwk" })] },
  cookies: { keys: [randomBytes(32).toString("hex")] },
  claims: { openid: ["sub"], profile: Object.keys(claims) },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...claims }) }),
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    introspection: { enabled: true, allowedPolicy: (_, client) => client.clientId === backEnd.id },
    resourceIndicators: {
      enabled: Boolean(audience),
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope, audience, accessTokenFormat: "jwt" }),
    },
  },
  rotateRefreshToken: true,
  ttl: { AccessToken: 3600, IdToken: 3600, RefreshToken: 14 * DAY, Grant: 30 * DAY },
  routes: {
    token: "/OIDC/token",
    userinfo: "/OIDC/userinfo",
    introspection: "/OIDC/introspection",
    jwks: "/OIDC/jwks",
  },
});

async function newGrant() {
  const accountId = randomBytes(32).toString("base64url");
  const grant = new provider.Grant({ accountId, clientId: app.id });
  grant.addOIDCScope(scope);
  if (audience) grant.addResourceScope(audience, scope);
  const client = await provider.Client.find(app.id);
  const fields = { accountId, client, scope, grantId: await grant.save(), gty: "authorization_code" };
  return {
    sub: accountId,
    accessToken: await new provider.AccessToken(fields).save(),
    refreshToken: await new provider.RefreshToken({ ...fields, resource: audience }).save(),
  };
}

const grants = await Promise.all(Array.from({ length: settings.grantCount }, newGrant));
writeFileSync(settings.grantsFile, JSON.stringify(grants));
provider.listen(settings.port, "127.0.0.1");
