// Browsers and sessions from data formats 1 and 2, which had no holder cookie and no settings version. Each is read
// here until its first sign-in or sign-out, which gives it both.
import { type Browser, heldBy, LEFT_BY_ANYONE, UNKNOWN } from "../browser/holder";
import { COOKIES, type Visit } from "../browser/visit";
import { type Allowance, type Asked, isAskedFor } from "../identity/access/allowance";
import { claimNeeds, ruleNeeds } from "../identity/access/keeping";
import { keyedHash } from "../secrets";
import type { Session } from "./session-store";

const OLD_COOKIES = {
  /** The hash of the latest session's cookie. */
  last: "last",
  /** Someone signed out within a day. */
  left: "left",
  /** Format 1: someone signed out, or a link chose the session's school. */
  doubt: "doubt",
  /** Format 2: one for each school that may remember someone who left. */
  mark: "doubt_",
};

export const oldSessionHash = ({ cookies }: Visit): string | undefined => cookies.get(OLD_COOKIES.last);

const oldCookies = ({ cookies }: Visit) =>
  Object.values(OLD_COOKIES).flatMap((name) => cookies.startingWith(name));

export function clearOldCookies(visit: Visit): void {
  for (const [name] of oldCookies(visit)) if (/^[\w-]+$/.test(name)) visit.cookies.clear(name);
}

/** Beside a session, format 1's doubt means what `isUnconfirmed` means now. */
export const withOldDoubt = ({ cookies }: Visit, session: Session): Session =>
  session.browserId === null && cookies.get(OLD_COOKIES.doubt)
    ? { ...session, isUnconfirmed: true }
    : session;

/** A mark holds a salt, and a salted hash of its school unless it may be any school. */
function isMarkAt(idp: string, mark: string): boolean {
  const [salt = "", school] = mark.split(".");
  return !school || school === keyedHash(salt, idp).slice(0, 12);
}

/** What the other cookies say of a browser that has no holder cookie. `session` is the one that they name. */
export function browserWithoutKey(visit: Visit, session: Session | undefined): Browser {
  const marks = visit.cookies.startingWith(OLD_COOKIES.mark);
  if (session?.browserId === null && !marks.some(([, mark]) => isMarkAt(session.idp, mark))) {
    return heldBy({ ...UNKNOWN, hasOtherSchools: marks.length > 0 }, session);
  }
  const wasUsed = visit.cookies.get(COOKIES.session) || oldCookies(visit).length > 0;
  return wasUsed ? LEFT_BY_ANYONE : UNKNOWN;
}

/** Such a session lists what its claims and facts were kept for. In format 1 that is whole scopes. */
export function oldSessionServes({ keptFor }: Session, app: Allowance, asked: Asked): boolean {
  const isMet = (need: string) => keptFor.includes(need);
  return (
    ruleNeeds(app).every(isMet) &&
    app.claims
      .filter((claim) => isAskedFor(claim, asked))
      .every(
        (claim) => isMet(`claim ${claim.name}`) || isMet(claim.scope) || claimNeeds(claim, app).every(isMet),
      )
  );
}
