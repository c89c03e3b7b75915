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
import { differInASource, spareNamesIn } from "./spare-names";
import { holderBeforeChange } from "./sub-change";

export const MISMATCH_LIFE = 30 * DAY;

/** Longer than a sign-in, so that the operator can find someone who is in the middle of their first. */
const VISITOR_LIFE = HOUR;

export interface Answer {
  subject: Subject;
  identifiers: Identifiers;
  assertion: Pick<Assertion, "attributes" | "nameId">;
}

/** What the answer shows, in keyed hashes. */
interface Seen {
  realm: Realm;
  name: Name;
  lasting?: { kind: LastingKind; hash: string };
  aliases: string[];
}

interface Verdict {
  person: string;
  /** Set if the answer must be refused: the name is this person's, and the lasting identifier is not. */
  mismatchWith?: string;
  /** Set if the lasting identifier was this retired person's. */
  takesAccountOf?: string;
}

export type Recognition = Seen & Verdict;

function seenIn(db: Db, idp: Idp, { subject, identifiers }: Answer): Seen {
  const key = hashKey(db, "subject");
  const realm = loadRealm(db, realmOf(idp));
  const name = nameFor(db, realm, subject.value);
  // A name that lasts needs no second opinion, unless it has yet to be tied to someone from an earlier era.
  const needsLasting = !isLastingSource(subject.source) || (eraOf(realm) > 0 && !isOnRecord(name));
  const found = needsLasting ? findLasting(identifiers, realm.lastingKind) : undefined;
  return {
    realm,
    name,
    lasting: found && {
      kind: found.kind,
      hash: keyedHash(key, "lasting", realm.realm, found.kind, found.value),
    },
    aliases: [
      ...knownIdentifiers(identifiers).map((value) => aliasOf(key, value)),
      ...spareNamesIn(db, identifiers, subject.source),
    ],
  };
}

/** `person` is then nobody's id. */
const mismatch = (db: Db, { name, lasting }: Seen, holder: string): Verdict => ({
  person: keyedHash(hashKey(db, "subject"), "refused", name.name, lasting?.hash ?? ""),
  mismatchWith: holder,
});

/** The id is derived, not drawn, so that they get the same one again after a restore. */
function newcomer(db: Db, { name, lasting }: Seen): Verdict {
  const derived = (...from: string[]) => keyedHash(hashKey(db, "subject"), "newcomer", ...from);
  const byAccount = lasting && derived(lasting.hash);
  return {
    person: byAccount && !findRecord(db, byAccount) ? byAccount : derived(name.name, String(name.turn)),
  };
}

/** The lasting identifier is known. It is its owner, unless the name is someone else's or was retired from them. */
function byLastingIdentifier(db: Db, seen: Seen, { subject }: Answer, owner: string): Verdict {
  const { realm, name } = seen;
  // A school may hand on a whole account, such as the head teacher's. That is no way out of a block.
  if (owner === name.retiredFrom && isRetired(db, owner) && blocksOfPerson(db, owner).length === 0) {
    return { ...newcomer(db, seen), takesAccountOf: owner };
  }
  const withoutRecord = name.person ? undefined : unclaimedPlainId(db, realm, subject.value);
  const holder = name.person ?? (withoutRecord && isKnown(db, withoutRecord) ? withoutRecord : owner);
  return holder === owner ? { person: owner } : mismatch(db, seen, holder);
}

/** There is no lasting identifier, or it is new. It is the name's holder, unless they have another account. */
function byName(context: Context, idp: Idp, seen: Seen, answer: Answer): Verdict {
  const { db } = context;
  const { realm, name, lasting } = seen;
  const holder = name.person ?? holderBeforeChange(context, idp, realm, answer);
  if (holder)
    return lasting && findRecord(db, holder)?.lasting ? mismatch(db, seen, holder) : { person: holder };
  const withoutRecord = unclaimedPlainId(db, realm, answer.subject.value);
  return withoutRecord ? { person: withoutRecord } : newcomer(db, seen);
}

export function whoIs(context: Context, idp: Idp, answer: Answer): Recognition {
  const { db } = context;
  const seen = seenIn(db, idp, answer);
  const owner = seen.lasting && findRecordByLasting(db, seen.lasting.hash)?.person;
  return {
    ...seen,
    ...(owner ? byLastingIdentifier(db, seen, answer, owner) : byName(context, idp, seen, answer)),
  };
}

/** Says whether they had another name. */
function learnName(
  context: Context,
  { entityId: idp }: Idp,
  { person, realm, name, lasting }: Recognition,
): boolean {
  const { db } = context;
  // In the first era, a name's hash is the id of whoever has it without a record.
  const needsRecord = lasting !== undefined || person !== name.name;
  if (!needsRecord || name.person === person) return false;
  const isRenamed = isRetired(db, person) || nameOf(db, person)?.era === name.era;
  if (isRenamed) {
    leaveName(db, realm, person);
    const detail =
      "The school sent a new user name for someone it had sent before. They are the same person.";
    recordEvent(context, { kind: "change", code: "name_followed", detail, idp, person });
  }
  giveName(db, name, person);
  return isRenamed;
}

function learnAccount(db: Db, { person, realm, lasting, takesAccountOf }: Recognition): void {
  if (takesAccountOf) saveRecord(db, { person: takesAccountOf, realm: realm.realm, lasting: null });
  if (!lasting || findRecord(db, person)?.lasting) return;
  saveRecord(db, { person, realm: realm.realm, lasting: lasting.hash });
  if (!realm.lastingKind) saveRealm(db, { ...realm, lastingKind: lasting.kind });
}

/** Identifiers that they have left must not find them, since the school may give those to someone else. */
function learnAliases(
  { db, clock }: Context,
  idp: Idp,
  { person, realm, aliases }: Recognition,
  isRenamed: boolean,
): void {
  const stored = aliasesOf(db, person);
  // Someone who was erased, or blocked in advance, is found by their block alone.
  if (stored.length === 0 && isBlocked(db, { idp: realm.realm, person, aliases })) return;
  if (
    isRenamed ||
    differInASource(
      stored.map(({ alias }) => alias),
      aliases,
    )
  )
    deleteAliasesOf(db, person);
  const sweepAt = Math.max(clock() + VISITOR_LIFE, ...stored.map((known) => known.sweepAt));
  for (const alias of aliases) saveAlias(db, { alias, person, idp: idp.entityId, sweepAt });
}

/** Inside the write in which `whoIs` was asked. */
export function learn(context: Context, idp: Idp, found: Recognition): void {
  const { db, clock } = context;
  const { mismatchWith: holder, aliases, realm, name, lasting } = found;
  if (holder && lasting) {
    const refused = { name: name.name, realm: realm.realm, holder, lasting: lasting.hash, aliases };
    saveMismatch(db, { ...refused, seenAt: clock(), sweepAt: clock() + MISMATCH_LIFE });
    return;
  }
  const isRenamed = learnName(context, idp, found);
  learnAccount(db, found);
  learnAliases(context, idp, found, isRenamed);
}
