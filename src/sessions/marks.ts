// A mark says that a school may still remember someone who has left this browser. Each is a cookie that
// outlives a restart, and holds only salted hashes of the school and the person.

import { COOKIES, type Visit } from "../browser/visit";
import { keyedHash, randomText } from "../secrets";
import { lastSession, SCHOOL_MEMORY, traceOf } from "./browser";

/** What is not known may be any school, or anyone. */
export interface Departure {
  idp?: string | null;
  person?: string | null;
}

interface Mark {
  isAt(idp: string): boolean;
  mayBe(person: string): boolean;
}

const tagOf = (salt: string, text: string | null | undefined) =>
  text ? keyedHash(salt, text).slice(0, 12) : "";

const cookieFor = (name: string | null | undefined) => `${COOKIES.mark}_${tagOf("name", name)}`;

function writeMark({ cookies }: Visit, cookie: string, { idp, person }: Departure): void {
  const salt = randomText(8);
  cookies.set(cookie, [salt, tagOf(salt, idp), tagOf(salt, person)].join("."), SCHOOL_MEMORY);
}

/** One for each school. When two people have left, it may remember either. */
export function mark(visit: Visit, { idp, person }: Departure): void {
  const earlier = visit.cookies.get(cookieFor(idp));
  const isOnlyOne = !earlier || (person && readMark(earlier).names(person));
  writeMark(visit, cookieFor(idp), { idp, person: isOnlyOne ? person : undefined });
}

const awaitedCookieFor = (idp: string) => cookieFor(`awaited ${idp}`);

/** For a sign-out that is on its way to the school. An earlier one that was never answered stays as a mark. */
export function markUntilAnswered(visit: Visit, { idp, person }: Departure & { idp: string }): void {
  if (visit.cookies.get(awaitedCookieFor(idp))) mark(visit, { idp });
  writeMark(visit, awaitedCookieFor(idp), { idp, person });
}

export const unmarkAnswered = ({ cookies }: Visit, idp: string): void =>
  cookies.expire(awaitedCookieFor(idp));

function readMark(value: string) {
  const [salt = "", school, person] = value.split(".");
  const names = (someone: string) => person === tagOf(salt, someone);
  return {
    names,
    isAt: (idp: string) => !school || school === tagOf(salt, idp),
    mayBe: (someone: string) => !person || names(someone),
  };
}

/** The browser's session is gone, so it may have been signed out from somewhere else. */
export function unseenDeparture(visit: Visit): Departure | undefined {
  return traceOf(visit) && !lastSession(visit) ? { idp: visit.cookies.get(COOKIES.lastSchool) } : undefined;
}

export function marksAt(visit: Visit, idp: string): Mark[] {
  const marks: Mark[] = visit.cookies.startingWith(COOKIES.mark).map(([, value]) => readMark(value));
  const unseen = unseenDeparture(visit);
  if (unseen) marks.push({ isAt: (school) => (unseen.idp ?? school) === school, mayBe: () => true });
  return marks.filter(({ isAt }) => isAt(idp));
}

/** Someone at this school has shown or said who they are. Other schools may still remember their own. */
export function clearMarksAt(visit: Visit, idp: string, unseen: Departure | undefined): void {
  for (const [name, value] of visit.cookies.startingWith(COOKIES.mark)) {
    if (readMark(value).isAt(idp)) visit.cookies.clear(name);
  }
  if (unseen?.idp && unseen.idp !== idp) mark(visit, unseen);
}

/** Changes whenever anyone signs in or out in this browser. */
export function browserState(visit: Visit): string {
  const marks = visit.cookies.startingWith(COOKIES.mark).flat().sort();
  return keyedHash("state", traceOf(visit) ?? "", visit.cookies.get(COOKIES.departure) ?? "", ...marks);
}
