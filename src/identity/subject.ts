import { keyedHash } from "../secrets";
import type { AttributeName, Attributes } from "./attributes";
import { withoutCase } from "./letter-case";

const PERSISTENT = "urn:oasis:names:tc:SAML:2.0:nameid-format:persistent";
const TRANSIENT = "urn:oasis:names:tc:SAML:2.0:nameid-format:transient";
const EMAIL = "urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress";

/** A transient NameID is made for one session, and says nothing about the person. */
export const isTransient = (nameId: Identifiers["nameId"]): boolean => nameId?.format === TRANSIENT;

export const emailNameIdOf = (nameId: Identifiers["nameId"]): string | undefined =>
  nameId?.format === EMAIL ? nameId.value.match(/^[^@\s]+@[^@\s]+$/)?.[0] : undefined;

export interface Identifiers {
  attributes: Attributes;
  nameId: { value: string; format?: string } | null;
}

type Reader = (identifiers: Identifiers) => string | undefined;

/** Several different values identify nobody: their order could change, and `sub` with it. */
const attribute =
  (name: AttributeName, normalize = (value: string) => value): Reader =>
  ({ attributes }) => {
    const values = [...new Set(attributes[name]?.map(normalize))];
    return values.length === 1 ? values[0] : undefined;
  };

const nameIdWhere =
  (accepts: (format: string) => boolean, normalize = (value: string) => value): Reader =>
  ({ nameId }) =>
    nameId && accepts(nameId.format ?? "") ? normalize(nameId.value.trim()) : undefined;

/** In order of preference. */
const READERS = {
  "pairwise-id": attribute("pairwise-id", withoutCase),
  "subject-id": attribute("subject-id", withoutCase),
  eduPersonPrincipalName: attribute("eduPersonPrincipalName", withoutCase),
  objectidentifier: attribute("objectidentifier"),
  "persistent-nameid": nameIdWhere((format) => format === PERSISTENT),
  eduPersonTargetedID: attribute("eduPersonTargetedID"),
  "email-nameid": nameIdWhere((format) => format === EMAIL, withoutCase),
  "other-nameid": nameIdWhere((format) => ![PERSISTENT, TRANSIENT, EMAIL].includes(format)),
};

export type SubjectSource = keyof typeof READERS;

export const SUBJECT_SOURCES = Object.keys(READERS) as SubjectSource[];

export interface Subject {
  source: SubjectSource;
  value: string;
}

/** Once a school's source is fixed, no other is tried: a person's `sub` must never change silently. */
export function findSubject(identifiers: Identifiers, fixed: SubjectSource | null): Subject | undefined {
  for (const source of fixed ? [fixed] : SUBJECT_SOURCES) {
    const value = READERS[source](identifiers);
    if (value) return { source, value };
  }
}

/** A name that the operator has typed, as the source would have given it. */
export function readName(source: SubjectSource, typed: string): string | undefined {
  const value = typed.trim();
  const format = { "persistent-nameid": PERSISTENT, "email-nameid": EMAIL }[source as string];
  return READERS[source]({ attributes: { [source]: [value] }, nameId: { value, format } }) || undefined;
}

/** Schools never give these to anyone else, and never change them. */
export const isLastingSource = (source: SubjectSource): boolean =>
  ["pairwise-id", "subject-id", "objectidentifier"].includes(source);

/** Entra ID's and AD FS's. No NameID counts, since products call theirs persistent when they are not. */
const LASTING_KINDS = ["objectidentifier", "primarysid"] as const;

export type LastingKind = (typeof LASTING_KINDS)[number];

export function findLasting(identifiers: Identifiers, fixed: LastingKind | null) {
  for (const kind of fixed ? [fixed] : LASTING_KINDS) {
    const value = attribute(kind, withoutCase)(identifiers);
    if (value) return { kind, value };
  }
}

/** The id of a person who has no record. The IdP is part of it, so no IdP can produce another school's user. */
export const personId = (key: string, idp: string, subject: Pick<Subject, "value">): string =>
  keyedHash(key, "person", idp, subject.value);

export const pairwiseSub = (key: string, sector: string, person: string): string =>
  keyedHash(key, "sub", sector, person);

export const aliasOf = (key: string, identifier: string): string =>
  keyedHash(key, "alias", identifier.trim().toLowerCase());

/** What the operator may be told when asked to find, sign out or erase this person. */
export function knownIdentifiers(identifiers: Identifiers): string[] {
  const values = [
    ...Object.values(READERS).map((read) => read(identifiers)),
    identifiers.attributes.mail?.[0] ?? identifiers.attributes.emailAddress?.[0],
  ];
  return [...new Set(values.flatMap((value) => value?.toLowerCase() || []))];
}
