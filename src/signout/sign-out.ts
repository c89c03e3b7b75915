// Signing out from an app (RP-Initiated Logout), and on to the school where it supports that.

import type { Static } from "@sinclair/typebox";
import { isHolder } from "../browser/holder";
import { reportFailure } from "../browser/problem";
import { repeatWithCookies } from "../browser/step";
import { COOKIES, type Visit } from "../browser/visit";
import { findTrustedIdp } from "../federation/directory-store";
import { RETRY_AFTER } from "../http/errors";
import { pick, readWithIdToken, words } from "../http/parameters";
import { NO_STORE } from "../http/responses";
import { checkLogoutRequest, type LogoutRequest } from "../oidc/logout/request";
import { LogoutParameters } from "../oidc/schemas";
import { deliver } from "../pages/hand-off";
import { PATHS } from "../paths";
import { newMessageId, sendLogoutRequest } from "../saml/requests";
import { hashSecret, keyedHash, matchesHash, newSecret } from "../secrets";
import { browserSecret, lookAround } from "../sessions/in-browser";
import { findSessionBySid } from "../sessions/session-store";
import { MINUTE } from "../time";
import { type Ended, endHere } from "./end-here";
import { tellApps } from "./end-sessions";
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

/** Only a page of ours in this browser can know it, so another site cannot confirm for the person. */
const confirmationFor = (visit: Visit) => keyedHash(browserSecret(visit), "sign-out");

const isConfirmed = (visit: Visit, { confirmation }: Static<typeof LogoutParameters>): boolean =>
  visit.request.method === "POST" && matchesHash(confirmation ?? "", hashSecret(confirmationFor(visit)));

/** A token whose session is over says nothing about whoever is signed in here now. */
function mustAskFirst(visit: Visit, { hint }: LogoutRequest): boolean {
  if (!hint) return true;
  const { browser, latest } = lookAround(visit);
  return (
    !findSessionBySid(visit.services.db, hint.sid) && latest !== undefined && isHolder(browser, latest.person)
  );
}

/** Undefined if the school cannot be told. */
async function leaveSchool(visit: Visit, ended: Ended, request: LogoutRequest, locales: string[]) {
  const { services } = visit;
  const { session, nameId } = ended;
  const endpoint = session && findTrustedIdp(services.db, session.idp, services.clock())?.singleLogout;
  if (!endpoint || !nameId) return undefined;

  const { idp, sessionIndex } = session;
  const handle = newSecret();
  const requestId = newMessageId();
  await services.db.write(() =>
    insertSignOut(services.db, {
      id: hashSecret(handle),
      idp,
      requestId,
      clientId: request.client?.id ?? null,
      returnTo: request.returnTo ?? null,
      locales,
      missedApps: ended.missedApps,
      isNameMadeUp: ended.isNameMadeUp === true,
      sweepAt: services.clock() + SIGN_OUT_LIFE,
    }),
  );
  const message = await sendLogoutRequest(services, endpoint, { requestId, nameId, sessionIndex }, handle);
  return deliver(visit, message, { frames: ended.frames });
}

async function signOut(visit: Visit, request: LogoutRequest, locales: string[]): Promise<Response> {
  const { services, cookies } = visit;
  const { client, returnTo, hint, mistake } = request;
  const ended = await services.db.write(() => endHere(visit, request));
  const { session, frames } = ended;
  if (mistake) await reportFailure(visit, mistake);
  await tellApps(services);

  const farewell: Farewell = {
    wayBack: client && returnTo ? { app: client.name, url: returnTo } : undefined,
    frames,
  };
  const unreached: Unreached[] = ended.missedApps ? ["other apps"] : [];
  if (ended.isSchoolTakenOver) {
    return unreached.length > 0
      ? mayStillBeSignedInPage(visit, unreached, farewell)
      : signedOutPage(visit, farewell);
  }
  const toSchool = await leaveSchool(visit, ended, request, locales);
  if (toSchool) return toSchool;

  const idp = session?.idp ?? hint?.idp ?? cookies.get(COOKIES.lastSchool);
  const schoolSignOutUrl = idp && findTrustedIdp(services.db, idp, services.clock())?.signOutUrl;
  unreached.unshift(session || hint ? "school" : "anywhere");
  return mayStillBeSignedInPage(visit, unreached, { ...farewell, schoolSignOutUrl });
}

/** Nobody has pressed the link yet. A browser throws away a prefetch that fails, and asks again at the press. */
const isPrefetch = ({ headers }: Request) =>
  ["sec-purpose", "purpose", "x-moz"].some((name) => /^prefetch\b/i.test(headers.get(name) ?? ""));

/** The person can still sign out, but is asked first, and only the app's developer can put that right. */
const reportUnusableHint = (visit: Visit, sent: string) =>
  reportFailure(visit, {
    code: "unusable_id_token_hint",
    detail:
      `The sign-out's id_token_hint is ${sent ? "not an ID token from this server" : "empty"}, so the person was asked ` +
      "to confirm. The app must keep the ID token from the sign-in and send it, or leave the parameter out.",
  });

export async function signOutFromApp(visit: Visit): Promise<Response> {
  if (isPrefetch(visit.request))
    return new Response(null, { status: 503, headers: { ...NO_STORE, ...RETRY_AFTER } });
  const received = await readWithIdToken(visit.request);
  const parameters = pick(LogoutParameters, received);
  const locales = words(parameters.ui_locales);
  visit.preferLanguages(locales);
  if (visit.isCrossSitePost) return repeatWithCookies(visit, PATHS.logout, received);

  const request = await checkLogoutRequest(visit.services.db, parameters);
  visit.concerning = { clientId: request.client?.id };
  const sentHint = received.get("id_token_hint");
  if (sentHint !== null && !request.hint) await reportUnusableHint(visit, sentHint);
  if (!mustAskFirst(visit, request) || isConfirmed(visit, parameters))
    return signOut(visit, request, locales);
  return askToSignOutPage(visit, visit.settings.url + PATHS.logout, {
    ...parameters,
    id_token_hint: undefined,
    client_id: request.client?.id,
    confirmation: confirmationFor(visit),
  });
}
