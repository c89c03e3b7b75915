// Signing out from an app (RP-Initiated Logout), and on to the school where it supports that.
import type { Static } from "@sinclair/typebox";
import { reportFailure } from "../browser/problem";
import { repeatWithCookies } from "../browser/step";
import { COOKIES, type Visit } from "../browser/visit";
import { findTrustedIdp } from "../federation/directory-store";
import { pick, readWithIdToken, words } from "../http/parameters";
import { isTransient } from "../identity/subject";
import { logoutFrames } from "../oidc/logout/frontchannel";
import { checkLogoutRequest, type LogoutRequest } from "../oidc/logout/request";
import { LogoutParameters } from "../oidc/schemas";
import { deliver } from "../pages/hand-off";
import { PATHS } from "../paths";
import { newMessageId, sendLogoutRequest } from "../saml/requests";
import { hashSecret, keyedHash, matchesHash, newSecret } from "../secrets";
import { forgetSession, lastSession, traceOf } from "../sessions/browser";
import { mark, markUntilAnswered, unseenDeparture } from "../sessions/marks";
import { findSessionBySid, type Session } from "../sessions/session-store";
import { MINUTE } from "../time";
import { endSessions, tellApps } from "./end-sessions";
import {
  askToSignOutPage,
  type Farewell,
  mayStillBeSignedInPage,
  signedOutPage,
  type Unreached,
} from "./pages";
import { insertSignOut } from "./store";

/** How long the school may take to answer. */
const SIGN_OUT_LIFE = 30 * MINUTE;

/** What was ended here, and what that means for the rest of the sign-out. */
interface Ended {
  session: Session | undefined;
  /** The browser's own session was this person's. Otherwise the caller may be an app with only their ID token. */
  wasInBrowser: boolean;
  /** Whoever else has this browser now. */
  other: Session | undefined;
  frames: string[];
  missedApps: boolean;
}

/** Only a page of ours in this browser can know it, so another site cannot confirm for the person. */
const confirmationFor = (visit: Visit) => keyedHash(traceOf(visit) ?? "none", "sign-out");

const isConfirmed = (visit: Visit, { confirmation }: Static<typeof LogoutParameters>): boolean =>
  visit.request.method === "POST" && matchesHash(confirmation ?? "", hashSecret(confirmationFor(visit)));

/** A token whose session is over says nothing about whoever is signed in here now. */
const mustAskFirst = (visit: Visit, { hint }: LogoutRequest): boolean =>
  !hint || (!findSessionBySid(visit.services.db, hint.sid) && lastSession(visit) !== undefined);

/** Inside a write. The ID token names its session, so an app with no cookie can sign out. Another person's is left alone. */
function endHere(visit: Visit, { hint, client }: LogoutRequest): Ended {
  const { db } = visit.services;
  const inBrowser = lastSession(visit);
  const named = hint ? findSessionBySid(db, hint.sid) : inBrowser;
  const wasInBrowser = named !== undefined && inBrowser?.person === named.person;
  const session = wasInBrowser ? inBrowser : named;
  const sessions = [session, named?.id === session?.id ? undefined : named].filter(
    (one) => one !== undefined,
  );
  const apps = endSessions(visit.services, sessions, "Signed out from an app.", client?.id);
  // An app must not learn from the page which other apps the person uses.
  const frames = logoutFrames(
    db,
    wasInBrowser ? apps : apps.filter(({ clientId }) => clientId === client?.id),
  );
  const missedApps = frames.length < logoutFrames(db, apps).length;
  return { session, wasInBrowser, other: wasInBrowser ? undefined : inBrowser, frames, missedApps };
}

async function leaveSchool(
  visit: Visit,
  session: Session,
  ended: Ended,
  request: LogoutRequest,
  locales: string[],
) {
  const { services } = visit;
  const { nameId, sessionIndex, idp } = session;
  const endpoint = findTrustedIdp(services.db, idp, services.clock())?.singleLogout;
  // The request to the school holds the NameID, and an app must not learn a lasting one.
  if (!endpoint || !nameId || !(ended.wasInBrowser || isTransient(nameId))) return undefined;

  const handle = newSecret();
  const requestId = newMessageId();
  markUntilAnswered(visit, session);
  await services.db.write(() =>
    insertSignOut(services.db, {
      id: hashSecret(handle),
      idp,
      requestId,
      clientId: request.client?.id ?? null,
      returnTo: request.returnTo ?? null,
      locales,
      missedApps: ended.missedApps,
      sweepAt: services.clock() + SIGN_OUT_LIFE,
    }),
  );
  const message = await sendLogoutRequest(services, endpoint, { requestId, nameId, sessionIndex }, handle);
  return deliver(visit, message, { frames: ended.frames });
}

async function signOut(visit: Visit, request: LogoutRequest, locales: string[]): Promise<Response> {
  const { services, cookies } = visit;
  const { client, returnTo, hint, mistake } = request;
  const unseen = unseenDeparture(visit);
  const ended = await services.db.write(() => endHere(visit, request));
  const { session, other, frames } = ended;
  if (mistake) await reportFailure(visit, mistake);
  await tellApps(services);

  const farewell: Farewell = {
    wayBack: client && returnTo ? { app: client.name, url: returnTo } : undefined,
    frames,
  };
  const unreached: Unreached[] = ended.missedApps ? ["other apps"] : [];
  // That school now knows this browser as the other person, and would sign them out.
  if (other && other.idp === session?.idp) {
    return unreached.length > 0
      ? mayStillBeSignedInPage(visit, unreached, farewell)
      : signedOutPage(visit, farewell);
  }
  if (!other) forgetSession(visit);
  if (unseen) mark(visit, unseen);
  if (!session) {
    mark(visit, {});
    mark(visit, { idp: hint?.idp ?? cookies.get(COOKIES.lastSchool) });
    return mayStillBeSignedInPage(visit, [hint ? "school" : "anywhere"], farewell);
  }
  const toSchool = await leaveSchool(visit, session, ended, request, locales);
  if (toSchool) return toSchool;
  mark(visit, session);
  return mayStillBeSignedInPage(visit, ["school", ...unreached], farewell);
}

export async function signOutFromApp(visit: Visit): Promise<Response> {
  const received = await readWithIdToken(visit.request);
  const parameters = pick(LogoutParameters, received);
  const locales = words(parameters.ui_locales);
  visit.preferLanguages(locales);
  if (visit.isCrossSitePost) return repeatWithCookies(visit, PATHS.logout, received);

  const request = await checkLogoutRequest(visit.services.db, parameters);
  visit.concerning = { clientId: request.client?.id };
  if (!mustAskFirst(visit, request) || isConfirmed(visit, parameters))
    return signOut(visit, request, locales);
  return askToSignOutPage(visit, visit.settings.url + PATHS.logout, {
    ...parameters,
    id_token_hint: undefined,
    client_id: request.client?.id,
    confirmation: confirmationFor(visit),
  });
}
