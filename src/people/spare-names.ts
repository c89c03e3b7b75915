// Aliases for what each other subject source holds, in case the school loses its own and must change to one of
// them. An ordinary alias would not do: it may be a parent's address that a pupil has as `mail`.
import type { Db } from "../db/database";
import {
  findSubject,
  type Identifiers,
  SUBJECT_SOURCES,
  type Subject,
  type SubjectSource,
} from "../identity/subject";
import { hashKey } from "../instance/key-store";
import { keyedHash } from "../secrets";
import { aliasesOf, deleteAlias, findAliases } from "./alias-store";

/** No other alias has a colon. */
const spareName = (db: Db, { source, value }: Subject) =>
  `${source}:${keyedHash(hashKey(db, "subject"), "spare-name", source, value)}`;

export const spareNamesIn = (db: Db, identifiers: Identifiers, own: SubjectSource): string[] =>
  SUBJECT_SOURCES.flatMap((source) => {
    const subject = source !== own && findSubject(identifiers, source);
    return subject ? spareName(db, subject) : [];
  });

/** The one person who was last sent with this value. */
export function holderOfSpare(db: Db, idp: string, subject: Subject): string | undefined {
  const [first, second] = findAliases(db, spareName(db, subject)).filter((alias) => alias.idp === idp);
  return second ? undefined : first?.person;
}

/** Whether some source has another value in the second list of aliases than in the first. */
export const differInASource = (earlier: string[], later: string[]): boolean =>
  later.some((alias) => {
    const source = alias.slice(0, alias.indexOf(":") + 1);
    return source !== "" && !earlier.includes(alias) && earlier.some((other) => other.startsWith(source));
  });

export const wasSentWithAnother = (db: Db, person: string, subject: Subject): boolean =>
  differInASource(
    aliasesOf(db, person).map(({ alias }) => alias),
    [spareName(db, subject)],
  );

export function deleteSpareNamesOf(db: Db, person: string): void {
  for (const known of aliasesOf(db, person)) if (known.alias.includes(":")) deleteAlias(db, known);
}
