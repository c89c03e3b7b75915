// The one place that says which person a school's answer is about. `whoIs` only reads; `learn` stores what it saw.
import { recordEvent } from "../audit/events";
import type { Context } from "../context";
import type { Db } from "../db/database";
import { type Idp, realmOf } from "../federation/directory-store";
import {
  aliasOf,
  findLasting,
  type Identifiers,
  isLastingSource,
  knownIdentifiers,
  type LastingKind,
  type Subject,
} from "../identity/subject";
import { hashKey } from "../instance/key-store";
import type { Assertion } from "../saml/types";
import { keyedHash } from "../secrets";
import { DAY, HOUR } from "../time";
import { aliasesOf, deleteAliasesOf, saveAlias } from "./alias-store";
import { blocksOfPerson, isBlocked } from "./block-store";
import {
  eraOf,
  giveName,
  isKnown,
  isOnRecord,
  isRetired,
  leaveName,
  nameFor,
  unclaimedPlainId,
} from "./names";
import {
  findRecord,
  findRecordByLasting,
  loadRealm,
  type Name,
  nameOf,
  type Realm,
  saveMismatch,
  saveRealm,
  saveRecord,
} from "./record-store";
import { spareNamesIn } from "./spare-names";
import { holderBeforeChange } from "./sub-change";

export const MISMATCH_LIFE = 30 * DAY;

/** Longer than a sign-in, so that the operator can find someone who is in the middle of their first. */
const VISITOR_LIFE = HOUR;

export interface Answer {
  subject: Subject;
  identifiers: Identifiers;
  assertion: Pick<Assertion, "attributes" | "nameId">;
}

export interface Recognition {
  person: string;
  /** Set if the answer must be refused: the name is this person's, and the lasting identifier is not. */
  mismatchWith?: string;
  /** Set if the lasting identifier was this retired person's. */
  takesAccountOf?: string;
  aliases: string[];
  realm: Realm;
  name: Name;
  lasting?: { kind: LastingKind; hash: string };
}

function lastingIn(db: Db, realm: Realm, { identifiers }: Answer): Recognition["lasting"] {
  const found = findLasting(identifiers, realm.lastingKind);
  const key = hashKey(db, "subject");
  return found && { kind: found.kind, hash: keyedHash(key, "lasting", realm.realm, found.kind, found.value) };
}

/** Derived, not drawn, so that they get the same id again after a restore. */
function newcomerId(db: Db, { name, turn }: Name, lasting?: string): string {
  const derived = (...from: string[]) => keyedHash(hashKey(db, "subject"), "newcomer", ...from);
  return lasting && !findRecord(db, derived(lasting)) ? derived(lasting) : derived(name, String(turn));
}

export function whoIs(context: Context, idp: Idp, answer: Answer): Recognition {
  const { db } = context;
  const { subject, identifiers } = answer;
  const key = hashKey(db, "subject");
  const realm = loadRealm(db, realmOf(idp));
  const name = nameFor(db, realm, subject.value);
  const aliases = [
    ...knownIdentifiers(identifiers).map((value) => aliasOf(key, value)),
    ...spareNamesIn(db, identifiers, subject.source),
  ];
  const isFromEarlierEra = eraOf(realm) > 0 && !isOnRecord(name);
  // A name that lasts needs no second opinion, once it has been tied to its person.
  const lasting =
    isLastingSource(subject.source) && !isFromEarlierEra ? undefined : lastingIn(db, realm, answer);
  const seen = { aliases, realm, name, lasting };
  const refused = (holder: string) => ({
    ...seen,
    person: keyedHash(key, "refused", name.name, lasting?.hash ?? ""),
    mismatchWith: holder,
  });

  const owner = lasting && findRecordByLasting(db, lasting.hash)?.person;
  // A school may hand on a whole account, such as the head teacher's. That is no way out of a block.
  if (owner && owner === name.retiredFrom && isRetired(db, owner) && blocksOfPerson(db, owner).length === 0) {
    return { ...seen, person: newcomerId(db, name), takesAccountOf: owner };
  }
  if (owner) {
    const plain = eraOf(realm) === 0 && !isOnRecord(name) && isKnown(db, name.name) ? name.name : null;
    const holder = name.person ?? plain ?? owner;
    return holder === owner ? { ...seen, person: owner } : refused(holder);
  }

  const holder = isFromEarlierEra ? holderBeforeChange(context, idp, realm, answer) : name.person;
  if (holder)
    return lasting && findRecord(db, holder)?.lasting ? refused(holder) : { ...seen, person: holder };
  return {
    ...seen,
    person: unclaimedPlainId(db, realm, subject.value) ?? newcomerId(db, name, lasting?.hash),
  };
}

function followRename(context: Context, { entityId: idp }: Idp, { realm, person }: Recognition): void {
  leaveName(context.db, realm, person);
  deleteAliasesOf(context.db, person);
  const detail = "The school sent a new user name for someone it had sent before. They are the same person.";
  recordEvent(context, { kind: "change", code: "name_followed", detail, idp, person });
}

/** Inside the write in which `whoIs` was asked. */
export function learn(context: Context, idp: Idp, seen: Recognition): void {
  const { db, clock } = context;
  const { person, mismatchWith: holder, aliases, realm, name, lasting } = seen;
  if (holder && lasting) {
    const times = { seenAt: clock(), sweepAt: clock() + MISMATCH_LIFE };
    saveMismatch(db, {
      name: name.name,
      realm: realm.realm,
      holder,
      lasting: lasting.hash,
      aliases,
      ...times,
    });
    return;
  }
  const needsRecord = lasting !== undefined || person !== name.name;
  if (needsRecord && name.person !== person) {
    if (isRetired(db, person) || nameOf(db, person)?.era === name.era) followRename(context, idp, seen);
    giveName(db, name, person);
  }
  if (seen.takesAccountOf) saveRecord(db, { person: seen.takesAccountOf, realm: realm.realm, lasting: null });
  if (lasting && !findRecord(db, person)?.lasting) {
    saveRecord(db, { person, realm: realm.realm, lasting: lasting.hash });
    if (!realm.lastingKind) saveRealm(db, { ...realm, lastingKind: lasting.kind });
  }
  // Someone who was erased, or blocked in advance, is found by their block alone.
  if (isBlocked(db, { idp: realm.realm, person, aliases }) && aliasesOf(db, person).length === 0) return;
  for (const alias of aliases)
    saveAlias(db, { alias, person, idp: idp.entityId, sweepAt: clock() + VISITOR_LIFE });
}
