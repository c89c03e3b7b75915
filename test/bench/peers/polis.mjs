// Ory Polis's library behind the thinnest HTTP server. Its own product, a Next.js app, would be heavier.
import { createPublicKey } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import polis from "@boxyhq/saml-jackson";

const settings = JSON.parse(readFileSync(process.argv[2], "utf8"));
const publicKey = createPublicKey(settings.privateKey);

// The same addresses as AppProxy's, so that one school and one client serve both.
const { oauthController, connectionAPIController, oidcDiscoveryController } = await polis.controllers({
  externalUrl: settings.url,
  samlPath: "/Saml2/acs",
  samlAudience: `${settings.url}/Saml2/metadata`,
  noAnalytics: true,
  db: { engine: "sql", type: "sqlite", url: settings.database },
  openid: {
    jwsAlg: "RS256",
    jwtSigningKeys: {
      private: btoa(settings.privateKey),
      public: btoa(publicKey.export({ type: "spki", format: "pem" })),
    },
  },
});

const redirect = ({ redirect_url }) => [303, { location: redirect_url }, ""];
const json = (value) => [200, { "content-type": "application/json" }, JSON.stringify(value)];

const routes = {
  "/.well-known/openid-configuration": () => json(oidcDiscoveryController.openidConfig()),
  "/OIDC/jwks": async () => json(await oidcDiscoveryController.jwks()),
  "/connections": async (fields) => json(await connectionAPIController.createSAMLConnection(fields)),
  "/Saml2/OIDC/authorization": async (fields) => redirect(await oauthController.authorize(fields)),
  "/Saml2/acs": async (fields) => redirect(await oauthController.samlResponse(fields)),
  "/OIDC/token": async (fields) => json(await oauthController.token(fields)),
};

async function answer(request) {
  const [path, query] = request.url.split("?");
  const fields = new URLSearchParams(request.method === "POST" ? await text(request) : query);
  return routes[path](Object.fromEntries(fields));
}

createServer(async (request, response) => {
  const [status, headers, body] = await answer(request).catch((error) => [500, {}, error.stack]);
  response.writeHead(status, { ...headers, "content-length": Buffer.byteLength(body) }).end(body);
}).listen(settings.port, "127.0.0.1");
