import { recordEvent } from "../../audit/events";
import { isHolder } from "../../browser/holder";
import { COOKIES, type Visit } from "../../browser/visit";
import type { Context } from "../../context";
import { seeOther } from "../../http/responses";
import { authorizationResponse } from "../../oidc/authorize/response";
import { sessionStateFor } from "../../oidc/logout/frontchannel";
import { issueCode } from "../../oidc/tokens/codes";
import { handOff, sendUnseen } from "../../pages/hand-off";
import { PATHS } from "../../paths";
import { subFor } from "../../people/identifiers";
import { newSecret } from "../../secrets";
import { type Here, takeBrowser } from "../../sessions/in-browser";
import { joinApp, type Session, updateSession } from "../../sessions/session-store";
import { openSession } from "../../sessions/sessions";
import { settingsVersion } from "../../sessions/settings-version";
import { DAY } from "../../time";
import { moveOn, type NewOrOpenSignIn, SIGN_IN_LIFE, stepUrl } from "../pending";
import { type Claimant, contextsOf } from "./candidate";
import type { Respond } from "./respond";

/** Moodle has room for 36 characters. */
const newSid = () => newSecret().slice(0, 32);

const LAST_SCHOOL_LIFE = 365 * DAY;

/** A Yes confirms a session whose school a link chose. */
function continueSession(visit: Visit, here: Here, session: Session, saidYes: boolean): Session {
  if (!saidYes || !session.isUnconfirmed) return session;
  takeBrowser(visit, here, session);
  updateSession(visit.services.db, session.id, { isUnconfirmed: false });
  return session;
}

/** The person whom the school has vouched for takes the browser. */
function beginSession(
  visit: Visit,
  here: Here,
  { request }: NewOrOpenSignIn,
  { who, idp }: Claimant & { vouched: object },
  saidYes: boolean,
): Session {
  const { services, cookies } = visit;
  const own = here.latest?.person === who.person ? here.latest : undefined;
  const isKnownHere = own && isHolder(here.browser, who.person);
  const circumstances = {
    isUnconfirmed:
      !saidYes && (own?.isUnconfirmed === true || (!isKnownHere && request.isChosenByLink === true)),
    settingsVersion: settingsVersion(services.db, idp),
    browserId: takeBrowser(visit, here, who),
  };
  const cookie = newSecret();
  services.db.afterCommit(() => {
    cookies.set(COOKIES.session, cookie);
    cookies.set(COOKIES.lastSchool, who.idp, LAST_SCHOOL_LIFE);
  });
  return openSession(services, { ...who, ...circumstances }, cookie, here.latest);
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
  here: Here,
  signIn: NewOrOpenSignIn,
  claimant: Claimant,
  saidYes: boolean,
): Respond {
  const { services } = visit;
  const session = claimant.vouched
    ? beginSession(visit, here, signIn, claimant, saidYes)
    : continueSession(visit, here, claimant.who, saidYes);
  const grant = grantAccess(services, signIn, session, claimant);
  moveOn(visit, signIn, {
    stage: "finished",
    grantId: grant.grantId,
    // If the app does not open, the question is still on the screen and can be answered again.
    finishHash: saidYes ? (signIn.row?.finishHash ?? null) : null,
    expiresAt: services.clock() + SIGN_IN_LIFE,
  });
  return () => takeToApp(visit, signIn, grant, saidYes);
}
