import { recordEvent } from "../../audit/events";
import type { Visit } from "../../browser/visit";
import type { Context } from "../../context";
import { seeOther } from "../../http/responses";
import { authorizationResponse } from "../../oidc/authorize/response";
import { sessionStateFor } from "../../oidc/logout/frontchannel";
import { issueCode } from "../../oidc/tokens/codes";
import { handOff, sendUnseen } from "../../pages/hand-off";
import { PATHS } from "../../paths";
import { subFor } from "../../people/identifiers";
import { newSecret } from "../../secrets";
import { lastSession, rememberSession } from "../../sessions/browser";
import { clearMarksAt, mark, unseenDeparture } from "../../sessions/marks";
import { joinApp, type Session, updateSession } from "../../sessions/session-store";
import { openSession } from "../../sessions/sessions";
import { moveOn, type NewOrOpenSignIn, SIGN_IN_LIFE, stepUrl } from "../pending";
import { type Claimant, contextsOf } from "./candidate";
import type { News, Respond } from "./proceed";

/** Moodle has room for 36 characters. */
const newSid = () => newSecret().slice(0, 32);

function sessionFor(
  visit: Visit,
  { request }: NewOrOpenSignIn,
  { who, vouched }: Claimant,
  cookie: string,
  saidYes: boolean,
): Session {
  if (!vouched) {
    if (saidYes && who.isUnconfirmed) updateSession(visit.services.db, who.id, { isUnconfirmed: false });
    return who;
  }
  const previous = lastSession(visit);
  const wasUnconfirmed =
    previous?.person === who.person ? previous.isUnconfirmed : request.isChosenByLink === true;
  return openSession(visit.services, { ...who, isUnconfirmed: wasUnconfirmed && !saidYes }, cookie, previous);
}

function grantAccess(
  context: Context,
  { client, request }: NewOrOpenSignIn,
  session: Session,
  claimant: Claimant,
) {
  const { id: sessionId, idp, person, claims, facts, authTime } = session;
  const met = contextsOf(claimant);
  const acr =
    [...request.acrValues, ...client.requiredAcr].find((wanted) => met.includes(wanted)) ?? session.acr;
  const sub = subFor(context.db, client, person);
  const sid = joinApp(context.db, { sid: newSid(), sessionId, clientId: client.id, sub });
  const detail = claimant.vouched
    ? `Signed in at the school.${claimant.vouched.remarks}`
    : "Signed in from an existing session.";
  recordEvent(context, { kind: "sign_in", code: "signed_in", detail, clientId: client.id, idp, person });
  return {
    sid,
    ...issueCode(context, client, request, {
      sessionId,
      idp,
      person,
      sub,
      sid,
      claims,
      facts,
      authTime,
      acr,
    }),
  };
}

/** After a tap it is a plain redirect, even to a custom scheme: the tap is what lets a phone open the app. */
export function takeToApp(
  visit: Visit,
  signIn: NewOrOpenSignIn,
  grant: { code: string; sid: string | null },
  wasTapped: boolean,
): Response {
  const { client, request, handle } = signIn;
  const result = { code: grant.code, session_state: sessionStateFor(client, grant.sid) };
  const to = authorizationResponse(visit.services.db, request, result);
  if (request.prompt.includes("none")) return sendUnseen(visit, to);
  if (wasTapped && !to.form) return seeOther(to.url);
  const lateUrl = stepUrl(visit, PATHS.resume, handle);
  return handOff(visit, "signedIn", { app: client.name, ...to }, { lateUrl });
}

/** Inside a write. */
export function issue(
  visit: Visit,
  signIn: NewOrOpenSignIn,
  claimant: Claimant,
  { saidYes = false }: News,
): Respond {
  const { services } = visit;
  const unseen = unseenDeparture(visit);
  const previous = lastSession(visit);
  const cookie = newSecret();
  const session = sessionFor(visit, signIn, claimant, cookie, saidYes);
  const grant = grantAccess(services, signIn, session, claimant);
  moveOn(visit, signIn, {
    stage: "finished",
    grantId: grant.grantId,
    // If the app does not open, the question is still on the screen and can be answered again.
    finishHash: saidYes ? (signIn.row?.finishHash ?? null) : null,
    expiresAt: services.clock() + SIGN_IN_LIFE,
  });
  return () => {
    clearMarksAt(visit, session.idp, unseen);
    // The earlier school still remembers its person, and their sign-out can no longer find this browser.
    if (previous && previous.idp !== session.idp) mark(visit, previous);
    if (claimant.vouched) rememberSession(visit, cookie, session.idp);
    return takeToApp(visit, signIn, grant, saidYes);
  };
}
