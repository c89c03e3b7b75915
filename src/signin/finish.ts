import { recordEvent } from "../audit/events";
import type { Context } from "../context";
import { quoted } from "../errors";
import type { Idp } from "../federation/directory";
import { nameIn } from "../federation/names";
import { pick, readQuery } from "../http/parameters";
import { seeOther } from "../http/responses";
import { type AuthorizationRequest, authorizationResponse } from "../oidc/authorization-request";
import type { Client } from "../oidc/client-store";
import { issueCode } from "../oidc/codes";
import { OAuthError } from "../oidc/errors";
import { confirmationPage, handOff } from "../pages/hand-off";
import { TEXTS } from "../pages/language";
import { PATHS } from "../paths";
import { matchesHash, newSecret } from "../secrets";
import { DAY } from "../time";
import { subFor } from "./identify";
import {
  type Answer,
  advance,
  checkSameBrowser,
  openSignIn,
  requireIdp,
  resumeSignIn,
  SIGN_IN_LIFE,
  type SignIn,
  stepUrl,
} from "./pending";
import { Problem, reportFailure } from "./problem";
import { cannotProveItsIdentity, isExpectedPerson } from "./requirements";
import { FinishParameters } from "./route-docs";
import { askIdp } from "./school-choice";
import { joinApp, type Session } from "./session-store";
import { browserSession, openSession, unclosedSession, wasAccepted } from "./sessions";
import { COOKIES, type Visit } from "./visit";

const LAST_SCHOOL_LIFE = 365 * DAY;

type App = Omit<SignIn, "row">;

export const loginRequired = (): OAuthError =>
  new OAuthError("login_required", "The person must sign in. Repeat the request without prompt=none.");

const interactionRequired = () =>
  new OAuthError(
    "interaction_required",
    "A native app without an https redirect URI cannot be signed in unseen. Repeat the request without prompt=none.",
  );

/** Inside a write. */
function grantAccess(context: Context, { client, request }: App, session: Session, detail: string) {
  const { id: sessionId, idp, person, claims, authTime, acr } = session;
  const sub = subFor(context.db, client, person);
  const sid = joinApp(context.db, { sid: newSecret(), sessionId, clientId: client.id, sub });
  recordEvent(context, { kind: "sign_in", code: "signed_in", detail, clientId: client.id, idp, person });
  return issueCode(context, client, request, { sessionId, idp, person, sub, sid, claims, authTime, acr });
}

function labelOf({ claims }: Session): string | undefined {
  return [claims.name, claims.email, claims.eduperson_principal_name].find(
    (claim) => typeof claim === "string",
  );
}

function takeToApp(
  visit: Visit,
  app: App,
  code: string,
  who: { session: Session; idp: Idp; mustConfirm: boolean },
) {
  const { client, request, handle } = app;
  const { db } = visit.services;
  const url = authorizationResponse(db, request, { code });
  if (request.prompt.includes("none")) return seeOther(url);

  const target = { app: client.name, url, lateUrl: stepUrl(visit, PATHS.resume, handle) };
  const asksConsent = request.prompt.includes("consent");
  if (!asksConsent && !who.mustConfirm) return handOff(visit, TEXTS[visit.language].handOff.title, target);

  const cancelUrl = authorizationResponse(
    db,
    request,
    new OAuthError("access_denied", "The person cancelled."),
  );
  return confirmationPage(visit, {
    ...target,
    person: labelOf(who.session),
    school: nameIn(visit.language, who.idp),
    switchUrl: stepUrl(visit, PATHS.switchPerson, handle),
    consent: asksConsent ? { scopes: request.scopes, cancelUrl } : undefined,
  });
}

export async function answerFromSession(
  visit: Visit,
  client: Client,
  request: AuthorizationRequest,
  known: Session,
) {
  const { services } = visit;
  // The school's session answered after a sign-out, and nobody has yet said "yes, that is me".
  const isDoubtful = visit.cookies.get(COOKIES.signedOut) !== undefined && !wasAccepted(services, known);
  const mustConfirm = isDoubtful || cannotProveItsIdentity(client, request);
  if (mustConfirm && request.prompt.includes("none"))
    throw isDoubtful ? loginRequired() : interactionRequired();
  if (!isDoubtful) visit.cookies.clear(COOKIES.signedOut);

  const app = { client, request, handle: newSecret() };
  const browserHash = visit.bind();
  const { code, ...who } = await services.db.write(() => {
    // Read again under the lock, so that no grant slips in behind a sign-out.
    const session = unclosedSession(services, known.id);
    if (!session) throw new OAuthError("login_required", "The session has just ended. Start again.");
    const idp = requireIdp(services, client, session.idp);
    const { grantId, code } = grantAccess(services, app, session, "Signed in from an existing session.");
    openSignIn(services, app.handle, {
      stage: "finished",
      browserHash,
      clientId: client.id,
      request,
      grantId,
    });
    return { code, session, idp, mustConfirm };
  });
  return takeToApp(visit, app, code, who);
}

async function refuse(visit: Visit, { client, request, row }: SignIn, error: OAuthError): Promise<Response> {
  const { services } = visit;
  await services.db.write(() => advance(services, row, { stage: "finished" }));
  const url = authorizationResponse(services.db, request, error);
  if (request.prompt.includes("none")) return seeOther(url);
  return handOff(visit, TEXTS[visit.language].handOff.declinedTitle, { app: client.name, url });
}

async function answerDeclined(visit: Visit, signIn: SignIn, idp: Idp, status: string[]): Promise<Response> {
  const { client, request } = signIn;
  // acr_values is only a wish (OpenID Connect Core §3.1.2.1), so the IdP is asked again without it.
  if (status.includes("NoAuthnContext") && request.acrValues.length > 0 && client.requiredAcr.length === 0) {
    return askIdp(visit, { ...signIn, request: { ...request, acrValues: [] } }, idp);
  }
  if (request.prompt.includes("none")) {
    return refuse(
      visit,
      signIn,
      new OAuthError("login_required", "The person is not signed in at their school."),
    );
  }
  const reference = await reportFailure(visit, {
    code: "idp_declined",
    detail:
      `The IdP did not sign the person in; its status was ${quoted(status.join(" / "))}. They may have cancelled. ` +
      "If it happens to everyone, the IdP's own log says why.",
  });
  const description = `The person cancelled, or the school refused the sign-in. Reference ${reference}.`;
  return refuse(visit, signIn, new OAuthError("access_denied", description));
}

async function answerSignedIn(visit: Visit, signIn: SignIn, answer: Extract<Answer, { identity: unknown }>) {
  const { services, cookies } = visit;
  const { client, request, row } = signIn;
  if (!isExpectedPerson(services, client, request, answer.identity.person)) {
    return refuse(
      visit,
      signIn,
      new OAuthError("login_required", "Someone else than id_token_hint names signed in."),
    );
  }
  // After a sign-out that may not have reached the school, its session could be the previous person's.
  const isDoubtful =
    request.prompt.includes("select_account") || cookies.get(COOKIES.signedOut) !== undefined;
  const mustConfirm = !answer.justAuthenticated && (cannotProveItsIdentity(client, request) || isDoubtful);
  if (request.prompt.includes("none") && cannotProveItsIdentity(client, request)) {
    return refuse(visit, signIn, interactionRequired());
  }

  const cookie = newSecret();
  const { code, ...who } = await services.db.write(() => {
    const idp = requireIdp(services, client, row.idp);
    const session = openSession(services, answer.identity, cookie, browserSession(visit));
    const { grantId, code } = grantAccess(
      services,
      signIn,
      session,
      `Signed in at the school.${answer.remarks}`,
    );
    advance(services, row, { stage: "finished", grantId, expiresAt: services.clock() + SIGN_IN_LIFE });
    return { code, session, idp, mustConfirm };
  });
  cookies.set(COOKIES.session, cookie);
  cookies.set(COOKIES.lastSchool, who.idp.entityId, LAST_SCHOOL_LIFE);
  if (answer.justAuthenticated) cookies.clear(COOKIES.signedOut);
  return takeToApp(visit, signIn, code, who);
}

/** Needs the secret, which only the browser that posted the answer has, and the starting browser's cookie. */
export async function finishSignIn(visit: Visit): Promise<Response> {
  const { signin, secret } = pick(FinishParameters, readQuery(visit.request));
  const signIn = resumeSignIn(visit, signin, ["answered"]);
  const { answer, finishHash, idp } = signIn.row;
  checkSameBrowser(visit, signIn);
  if (!answer || !matchesHash(secret, finishHash)) {
    throw new Problem(
      "other_browser",
      "The school's answer was posted by another browser than the one that asked.",
    );
  }
  if ("identity" in answer) return answerSignedIn(visit, signIn, answer);
  return answerDeclined(visit, signIn, requireIdp(visit.services, signIn.client, idp), answer.declined);
}
