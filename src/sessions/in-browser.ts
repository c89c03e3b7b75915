// Joins what browser/holder.ts knows of a browser to its sessions. Each step of a sign-in or sign-out calls
// `lookAround` once inside its write, and then at most one of `takeBrowser` and `leaveBrowser`.
import {
  type Browser,
  heldBy,
  isHolder,
  leftBy,
  readBrowser,
  replaceKey,
  type Someone,
  writeBrowser,
} from "../browser/holder";
import { COOKIES, type Visit } from "../browser/visit";
import { hashSecret, keyedHash } from "../secrets";
import { browserWithoutKey, clearOldCookies, oldSessionHash, withOldDoubt } from "./carry-over";
import { findSessionByCookie, latestSessionIn, type Session, updateSession } from "./session-store";
import { closeSession } from "./sessions";

/** All that is known of the browser that sent a request. */
export interface Here {
  browser: Browser;
  /**
   * The last session made here, whoever holds the browser now. The session cookie names it, and after a restart the
   * browser's row does. It signs nobody in: a sign-out ends it, and a new sign-in continues or closes it.
   */
  latest: Session | undefined;
  /** The only one that may sign someone in: the holder's, until the browser is closed. It may have expired. */
  session: Session | undefined;
}

export function lookAround(visit: Visit): Here {
  const { db } = visit.services;
  const cookie = visit.cookies.get(COOKIES.session);
  const hash = cookie ? hashSecret(cookie) : oldSessionHash(visit);
  const found = hash ? findSessionByCookie(db, hash) : undefined;
  const named = found && withOldDoubt(visit, found);
  const browser = readBrowser(visit) ?? browserWithoutKey(visit, named);
  return {
    browser,
    latest: named ?? (browser.id === undefined ? undefined : latestSessionIn(db, browser.id)),
    session: cookie && named && isHolder(browser, named.person) ? named : undefined,
  };
}

/** Changes whenever anyone takes or leaves this browser, and never changes back. */
export function browserState(visit: Visit, { browser }: Here): string {
  const key = visit.cookies.get(COOKIES.holder) ?? visit.bindingStamps;
  return keyedHash("state", key, browser.standing === "unknown" ? "" : browser.standing);
}

/** What only a page in this browser can be made from, wherever there is someone to sign out. */
export const browserSecret = (visit: Visit): string =>
  visit.cookies.get(COOKIES.holder) ?? visit.cookies.get(COOKIES.session) ?? oldSessionHash(visit) ?? "none";

/** Inside a write. The latest session stays the browser's, so that a sign-out can find it. */
export function changeBrowser(visit: Visit, { latest }: Here, next: Browser): number {
  visit.services.db.afterCommit(() => clearOldCookies(visit));
  const browserId = writeBrowser(visit, next);
  if (latest && latest.browserId !== browserId) {
    updateSession(visit.services.db, latest.id, { browserId, isUnconfirmed: latest.isUnconfirmed });
  }
  return browserId;
}

/** Inside a write. Returns the browser's id. */
export const takeBrowser = (visit: Visit, here: Here, holder: Someone): number =>
  changeBrowser(visit, here, heldBy(here.browser, holder));

/** Inside a write. Nobody gets in here again without a password or a Yes. Without `leaver`, it may be anyone. */
export function leaveBrowser(visit: Visit, here: Here, leaver: Someone | undefined): void {
  const next = leftBy(here.browser, leaver);
  if (here.latest) closeSession(visit.services, here.latest.id);
  // Anyone can sign out of nothing, and must not fill the table by it.
  if (next.id || next.person || here.latest) changeBrowser(visit, here, next);
  else replaceKey(visit);
}

/** Inside a write. The school says that this person is at the screen, whether or not they get in. */
export function closeOthersSession(visit: Visit, { latest }: Here, person: string): void {
  if (latest && latest.person !== person) closeSession(visit.services, latest.id);
}
