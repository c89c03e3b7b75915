import { blameApp, reportFailure } from "../browser/problem";
import { repeatWithCookies } from "../browser/step";
import { COOKIES } from "../browser/visit";
import { quoted } from "../errors";
import { readWithIdToken, words } from "../http/parameters";
import { type AuthorizationRequest, checkAuthorizationRequest, identifyApp } from "../oidc/authorize/request";
import { authorizationResponse } from "../oidc/authorize/response";
import type { Client } from "../oidc/clients/client-store";
import { OAuthError } from "../oidc/errors";
import { sendUnseen } from "../pages/hand-off";
import { PATHS } from "../paths";
import { newSecret } from "../secrets";
import { lookAround } from "../sessions/in-browser";
import { isExpectedPerson } from "./decision/candidate";
import { proceed } from "./decision/proceed";
import { withNewLogin } from "./decision/requirements";
import { launchedSchool } from "./launch";
import { offerWayBack, usableIdp } from "./pending";
import { sizeInKb } from "./pending-store";
import { checkRate } from "./rate";
import type { SignInVisit } from "./services";

function withLaunchedSchool(
  visit: SignInVisit,
  client: Client,
  request: AuthorizationRequest,
): AuthorizationRequest {
  const idpHint = launchedSchool(visit, client);
  if (!idpHint || request.idpHint || request.prompt.includes("select_account")) return request;
  // An app may try unseen first, and then for real.
  if (!request.prompt.includes("none")) visit.cookies.clear(COOKIES.launch);
  return { ...request, idpHint };
}

function begin(visit: SignInVisit, client: Client, asked: AuthorizationRequest): Promise<Response> {
  if (asked.idpHint && !usableIdp(visit.services, client, asked.idpHint)) {
    throw new OAuthError(
      "invalid_request",
      `idp_hint ${quoted(asked.idpHint)} is not a school that this app can use.`,
    );
  }
  const signIn = { handle: newSecret(), client, request: withLaunchedSchool(visit, client, asked) };
  const session = asked.expected && lookAround(visit).session;
  // The school's own session would be this other person's too.
  const isOtherPerson = session && !isExpectedPerson(visit.services, signIn, session.person);
  return proceed(visit, isOtherPerson ? { ...signIn, request: withNewLogin(signIn.request) } : signIn);
}

/** OpenID Connect Core §3.1.2 */
export async function authorize(visit: SignInVisit): Promise<Response> {
  const { db } = visit.services;
  const parameters = await readWithIdToken(visit.request);
  visit.preferLanguages(words(parameters.get("ui_locales") ?? ""));
  const { client, address } = identifyApp(db, parameters);
  visit.concerning = { clientId: client.id };
  if (visit.isCrossSitePost) return repeatWithCookies(visit, PATHS.authorization, parameters);

  try {
    const request = await checkAuthorizationRequest(db, parameters, client);
    offerWayBack(visit, client, request);
    checkRate(visit, sizeInKb(request));
    return await begin(visit, client, request);
  } catch (error) {
    if (!(error instanceof OAuthError)) throw error;
    await reportFailure(
      visit,
      { code: error.code, detail: error.message, fix: error.fix },
      blameApp(visit, client.id),
    );
    return sendUnseen(visit, authorizationResponse(db, address, error));
  }
}
