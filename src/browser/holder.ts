// A browser is doubted unless we know who holds it. One lasting cookie, a random key, points to a row that says
// who holds the browser or who left it. No cookie means "unknown", and a cookie without a row "left, by anyone".
import type { Db } from "../db/database";
import { type Idp, realmOf, settingsOfIdp } from "../federation/directory-store";
import { hashSecret, newSecret } from "../secrets";
import { DAY } from "../time";
import { type BrowserRow, findBrowser, saveBrowser } from "./store";
import { COOKIES, type Visit } from "./visit";

export type Standing = "unknown" | "held" | "left";

export interface Browser extends Pick<BrowserRow, "person" | "idp" | "hasOtherSchools"> {
  /** Absent while it has no row. */
  id?: number;
  standing: Standing;
}

export interface Someone {
  person: string;
  idp: string;
}

const NOBODY_NAMED = { person: null, idp: null };

export const UNKNOWN: Browser = { standing: "unknown", ...NOBODY_NAMED, hasOtherSchools: false };

export const LEFT_BY_ANYONE: Browser = { standing: "left", ...NOBODY_NAMED, hasOtherSchools: true };

/** As long as the IdPs that remember longest keep someone signed in. */
export const ROW_LIFE = 90 * DAY;

/** The longest that browsers allow. */
const COOKIE_LIFE = 400 * DAY;

/** Undefined without the cookie. */
export function readBrowser({ cookies, services }: Visit): Browser | undefined {
  const key = cookies.get(COOKIES.holder);
  if (!key) return undefined;
  const row = findBrowser(services.db, hashSecret(key));
  if (!row) return LEFT_BY_ANYONE;
  const { id, isHeld, person, idp, hasOtherSchools } = row;
  return { id, standing: isHeld ? "held" : "left", person, idp, hasOtherSchools };
}

/**
 * Inside a write. Gives the browser a key that no row has yet. Every change gets a new key, so that neither an older
 * tab nor a restored backup can bring back the state before it.
 */
export function replaceKey(visit: Visit): string {
  const key = newSecret();
  visit.services.db.afterCommit(() => {
    if (!visit.cookies.get(COOKIES.holder)) visit.stampBindings();
    visit.cookies.set(COOKIES.holder, key, COOKIE_LIFE);
  });
  return key;
}

/** Inside a write. Returns the row's id. */
export function writeBrowser(visit: Visit, { id, standing, ...named }: Browser): number {
  const { db, clock } = visit.services;
  const keyHash = hashSecret(replaceKey(visit));
  return saveBrowser(db, { ...named, keyHash, isHeld: standing === "held", sweepAt: clock() + ROW_LIFE }, id);
}

export const heldBy = (before: Browser, { person, idp }: Someone): Browser => ({
  id: before.id,
  standing: "held",
  person,
  idp,
  hasOtherSchools: before.hasOtherSchools || (before.idp !== null && before.idp !== idp),
});

/** After two leavers, or an unnamed one, anyone may be the one who left. */
export function leftBy(before: Browser, leaver: Someone | undefined): Browser {
  const isOnlyOne = leaver && (before.standing === "unknown" || before.person === leaver.person);
  return isOnlyOne ? { ...heldBy(before, leaver), standing: "left" } : { ...LEFT_BY_ANYONE, id: before.id };
}

export const isHolder = (browser: Browser, person: string): boolean =>
  browser.standing === "held" && browser.person === person;

/** A school stays the same one when it changes IdP. */
export const isAtSchool = (db: Db, { idp }: Browser, school: Idp): boolean =>
  idp === school.entityId ||
  (idp !== null && realmOf({ entityId: idp, settings: settingsOfIdp(db, idp) }) === realmOf(school));

/** To any other school than the holder's, a held browser is one that has been left. */
export const standingAt = (db: Db, browser: Browser, school: Idp): Standing =>
  browser.standing === "held" && !isAtSchool(db, browser, school) ? "left" : browser.standing;

/** Whether the school may remember this person from before they left. */
export function mayHaveLeft(db: Db, browser: Browser, school: Idp, person: string): boolean {
  if (browser.standing === "left" && browser.person === person) return true;
  return browser.hasOtherSchools && !isAtSchool(db, browser, school);
}
