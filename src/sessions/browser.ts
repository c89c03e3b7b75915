// The cookies that tie a session to a browser.

import { COOKIES, type Visit } from "../browser/visit";
import { hashSecret, randomText } from "../secrets";
import { DAY } from "../time";
import { findSessionByCookie, type Session } from "./session-store";

/** As long as the IdPs that remember longest keep someone signed in. */
export const SCHOOL_MEMORY = 90 * DAY;

const LAST_SCHOOL_LIFE = 365 * DAY;

/** The session that may sign this browser in, also one that has expired. Its cookie ends with the browser. */
export function browserSession({ cookies, services }: Visit): Session | undefined {
  const cookie = cookies.get(COOKIES.session);
  return cookie ? findSessionByCookie(services.db, hashSecret(cookie)) : undefined;
}

/** Names the browser's latest session, also after a restart. It is only a hash, so it cannot sign anyone in. */
export function traceOf({ cookies }: Visit): string | undefined {
  const cookie = cookies.get(COOKIES.session);
  return cookie ? hashSecret(cookie) : cookies.get(COOKIES.lastSession);
}

/** For signing out and for carrying a session on, never for signing in. */
export function lastSession(visit: Visit): Session | undefined {
  const trace = traceOf(visit);
  return trace ? findSessionByCookie(visit.services.db, trace) : undefined;
}

export function rememberSession({ cookies }: Visit, cookie: string, idp: string): void {
  cookies.set(COOKIES.session, cookie);
  cookies.set(COOKIES.lastSession, hashSecret(cookie), SCHOOL_MEMORY);
  cookies.set(COOKIES.lastSchool, idp, LAST_SCHOOL_LIFE);
}

export function forgetSession({ cookies }: Visit): void {
  cookies.clear(COOKIES.session);
  cookies.clear(COOKIES.lastSession);
  // Otherwise the browser would look as it did before the sign-in, and pages from then would count again.
  cookies.set(COOKIES.departure, randomText(8), DAY);
}
