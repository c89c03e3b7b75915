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
import { type OidcServices, type ReportedEndpoint, reportFailure } from "./token-failures";
import { publishedKeys } from "./tokens/signing";
import { answerTokenRequest, checkServiceNotPaused } from "./tokens/token-endpoint";
import { findToken, introspect, recognise, revoke, userInfo } from "./tokens/token-use";

type Endpoint = (context: OidcServices, request: Request) => Response | Promise<Response>;

/** Gives the endpoint its form, and tells the operator what the app was told if it is refused. */
const reported =
  (
    name: ReportedEndpoint,
    answer: (context: OidcServices, form: URLSearchParams, authorization: string | null) => Promise<Response>,
  ): Endpoint =>
  async (context, request) => {
    let form: URLSearchParams | undefined;
    try {
      form = await readForm(request);
      return await answer(context, form, request.headers.get("authorization"));
    } catch (error) {
      await reportFailure(context, name, request, form, error);
      throw error;
    }
  };

const token = reported("token", async (context, form, authorization) => {
  const parameters = pick(TokenParameters, form);
  const client = authenticateClient(context, authorization, parameters);
  return json(await answerTokenRequest(context, parameters, client));
});

/** RFC 6750 §2.1 and §2.2. A token in the query is not taken, since addresses end up in logs. */
const userInfoEndpoint: Endpoint = async (context, request) => {
  const inHeader = request.headers.get("authorization")?.match(/^bearer +(\S+)$/i)?.[1];
  const hasBody = request.method === "POST" && hasForm(request);
  const inBody = hasBody ? pick(UserInfoParameters, await readForm(request)).access_token : undefined;
  if (inHeader && inBody) {
    throw new OAuthError("invalid_request", "Send the token in the header or the body, not both.");
  }
  const token = inHeader ?? inBody;
  if (!token) return missingTokenResponse();
  return json(userInfo(context, await recognise(context, token)));
};

const introspection: Endpoint = async (context, request) => {
  const parameters = pick(PresentedToken, await readForm(request));
  const client = authenticateClient(context, request.headers.get("authorization"), parameters);
  if (client.type !== "service") {
    throw new OAuthError("invalid_client", "Only a service client may introspect. Ask the operator for one.");
  }
  checkServiceNotPaused(client);
  return json(introspect(context, await recognise(context, parameters.token), client));
};

/**
 * A departure from RFC 7009 §2.1: some mobile libraries do not say who they are, so the token says it. That is all
 * that a native app has to prove, and any other app must still send its secret.
 */
const revocation = reported("revocation", async (context, form, authorization) => {
  const { token } = pick(PresentedToken, form);
  const presented = await recognise(context, token);
  const done = new Response(null, { headers: NO_STORE });
  if (!authorization && !form.get("client_id")) {
    const owner = findToken(context, presented)?.grant.clientId;
    if (!owner) return done;
    form.set("client_id", owner);
  }
  const client = authenticateClient(context, authorization, pick(PresentedToken, form));
  await context.db.write(() => revoke(context, presented, client));
  return done;
});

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
