import { Elysia } from "elysia";
import { documented } from "../http/documentation";
import { hasForm, pick, readForm } from "../http/parameters";
import { json, NO_STORE } from "../http/responses";
import { settingsOf } from "../instance/settings";
import { claimCatalog } from "../own-claims/store";
import { PATHS } from "../paths";
import { authenticateClient } from "./clients/client-authentication";
import { allowRegisteredOrigin, OPEN_TO_ALL } from "./clients/cors";
import { providerMetadata } from "./discovery";
import { errorResponse, missingTokenResponse } from "./error-response";
import { OAuthError } from "./errors";
import * as docs from "./route-docs";
import { PresentedToken, TokenParameters, UserInfoParameters } from "./schemas";
import { type OidcServices, reportTokenFailure } from "./token-failures";
import { publishedKeys } from "./tokens/id-token";
import { answerTokenRequest, checkServiceNotPaused } from "./tokens/token-endpoint";
import { introspect, revoke, userInfo } from "./tokens/token-use";

type Endpoint = (context: OidcServices, request: Request) => Response | Promise<Response>;

const token: Endpoint = async (context, request) => {
  let form: URLSearchParams | undefined;
  try {
    form = await readForm(request);
    const parameters = pick(TokenParameters, form);
    const client = authenticateClient(context.db, request.headers.get("authorization"), parameters);
    return json(await answerTokenRequest(context, parameters, client));
  } catch (error) {
    await reportTokenFailure(context, request, form, error);
    throw error;
  }
};

/** RFC 6750 §2.1 and §2.2. A token in the query is not taken, since addresses end up in logs. */
const userInfoEndpoint: Endpoint = async (context, request) => {
  const inHeader = request.headers.get("authorization")?.match(/^bearer +(\S+)$/i)?.[1];
  const hasBody = request.method === "POST" && hasForm(request);
  const inBody = hasBody ? pick(UserInfoParameters, await readForm(request)).access_token : undefined;
  if (inHeader && inBody) {
    throw new OAuthError("invalid_request", "Send the token in the header or the body, not both.");
  }
  const accessToken = inHeader ?? inBody;
  return accessToken ? json(userInfo(context, accessToken)) : missingTokenResponse();
};

const introspection: Endpoint = async (context, request) => {
  const parameters = pick(PresentedToken, await readForm(request));
  const client = authenticateClient(context.db, request.headers.get("authorization"), parameters);
  if (client.type !== "service") {
    throw new OAuthError("invalid_client", "Only a service client may introspect. Ask the operator for one.");
  }
  checkServiceNotPaused(client);
  return json(introspect(context, parameters.token, client));
};

const revocation: Endpoint = async (context, request) => {
  const parameters = pick(PresentedToken, await readForm(request));
  const client = authenticateClient(context.db, request.headers.get("authorization"), parameters);
  await context.db.write(() => revoke(context, parameters.token, client));
  return new Response(null, { headers: NO_STORE });
};

const PUBLIC = { ...OPEN_TO_ALL, "cache-control": "no-cache", pragma: "no-cache" };

/** The endpoints that an app calls directly. Those that a browser visits are in signin/ and signout/. */
export function oidcRoutes(context: OidcServices) {
  const forBackEnds =
    (endpoint: Endpoint) =>
    async ({ request }: { request: Request }) => {
      try {
        return await endpoint(context, request);
      } catch (error) {
        return errorResponse(context, error);
      }
    };
  const forApps = (endpoint: Endpoint) => {
    const answer = forBackEnds(endpoint);
    return async ({ request }: { request: Request }) =>
      allowRegisteredOrigin(context.db, request, await answer({ request }));
  };

  const routes = new Elysia()
    .get(
      PATHS.discovery,
      () => json(providerMetadata(settingsOf(context.db).url, claimCatalog(context.db)), 200, PUBLIC),
      documented(docs.discovery),
    )
    .get(PATHS.jwks, () => json({ keys: publishedKeys(context) }, 200, PUBLIC), documented(docs.jwks))
    .post(PATHS.token, forApps(token), documented(docs.token))
    .post(PATHS.tokenAlias, forApps(token), documented(docs.tokenAlias))
    .get(PATHS.userinfo, forApps(userInfoEndpoint), documented(docs.userInfo))
    .post(PATHS.userinfo, forApps(userInfoEndpoint), documented(docs.userInfoByPost))
    .post(PATHS.introspection, forBackEnds(introspection), documented(docs.introspection))
    .post(PATHS.revocation, forApps(revocation), documented(docs.revocation));

  const preflight = (headers?: Record<string, string>) => new Response(null, { status: 204, headers });
  for (const path of [PATHS.token, PATHS.tokenAlias, PATHS.userinfo, PATHS.revocation]) {
    routes.options(
      path,
      forApps(() => preflight()),
    );
  }
  for (const path of [PATHS.discovery, PATHS.jwks]) {
    routes.options(path, () => preflight({ ...OPEN_TO_ALL, "access-control-allow-headers": "*" }));
  }
  return routes;
}
