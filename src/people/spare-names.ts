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

const spareNamesOf = (db: Db, person: string, source: SubjectSource) =>
  aliasesOf(db, person).flatMap(({ alias }) => (alias.startsWith(`${source}:`) ? alias : []));

/** The one person who was sent with this value, if they were never sent with another. */
export function holderOfSpare(db: Db, idp: string, subject: Subject): string | undefined {
  const [first, second] = findAliases(db, spareName(db, subject)).filter((alias) => alias.idp === idp);
  return first && !second && spareNamesOf(db, first.person, subject.source).length === 1
    ? first.person
    : undefined;
}

export function wasSentWithAnother(db: Db, person: string, subject: Subject): boolean {
  const spares = spareNamesOf(db, person, subject.source);
  return spares.length > 0 && !spares.includes(spareName(db, subject));
}

export function deleteSpareNamesOf(db: Db, person: string): void {
  for (const known of aliasesOf(db, person)) if (known.alias.includes(":")) deleteAlias(db, known);
}
