// A name is the value of a school's subject source. It belongs to one person at a time.
import type { Db } from "../db/database";
import { personId } from "../identity/subject";
import { hashKey } from "../instance/key-store";
import { keyedHash } from "../secrets";
import { aliasesOf } from "./alias-store";
import { blocksOfPerson, spendBlocksOf } from "./block-store";
import {
  deleteMismatch,
  deleteMismatchesWith,
  findName,
  findRecord,
  type Name,
  nameOf,
  type Realm,
  saveName,
  saveRecord,
} from "./record-store";
import { deleteSpareNamesOf } from "./spare-names";

export const eraOf = ({ formerSources }: Realm): number => formerSources.length;

/** The id of someone who has no record. It is also the hash of their name in the first era. */
const plainId = (db: Db, { realm }: Realm, value: string): string =>
  personId(hashKey(db, "subject"), realm, { value });

export const UNUSED = { person: null, turn: 0, retiredFrom: null };

/** As it is stored, or else as a name that nobody has held on record. */
export function nameFor(db: Db, realm: Realm, value: string, era = eraOf(realm)): Name {
  const plain = plainId(db, realm, value);
  const name = era === 0 ? plain : keyedHash(hashKey(db, "subject"), "name", String(era), plain);
  return findName(db, name) ?? { name, realm: realm.realm, era, ...UNUSED };
}

export const isOnRecord = ({ person, turn }: Name): boolean => person !== null || turn > 0;

/** The plain id, unless it has been anyone's who now goes by a record. */
export function unclaimedPlainId(db: Db, realm: Realm, value: string): string | undefined {
  const id = plainId(db, realm, value);
  const eras = Array.from({ length: eraOf(realm) + 1 }, (_, era) => nameFor(db, realm, value, era));
  return eras.some(isOnRecord) || findRecord(db, id) ? undefined : id;
}

/** Whether anything shows that this id is in use. */
export const isKnown = (db: Db, person: string): boolean =>
  Boolean(findRecord(db, person)) || blocksOfPerson(db, person).length + aliasesOf(db, person).length > 0;

export const isRetired = (db: Db, person: string): boolean =>
  Boolean(findRecord(db, person)) && !nameOf(db, person);

/**
 * Who goes by this name, as far as the name alone tells. That includes someone who has not signed in since the
 * school changed its subject source, and someone of whom nothing is stored.
 */
export function holderOf(db: Db, realm: Realm, value: string): string | undefined {
  for (let era = eraOf(realm); era >= 0; era--) {
    const name = nameFor(db, realm, value, era);
    if (isOnRecord(name)) return name.person ?? undefined;
  }
  return unclaimedPlainId(db, realm, value);
}

/** Inside a write. Whoever brings the name next is a new person. */
export function vacate(db: Db, name: Name, retiredFrom: string | null = null): void {
  saveName(db, { ...name, person: null, turn: name.turn + 1, retiredFrom });
  deleteMismatch(db, name.name);
}

function releaseNameOf(db: Db, realm: string, person: string): void {
  saveRecord(db, { person, realm });
  deleteMismatchesWith(db, person);
  const held = nameOf(db, person);
  if (held) vacate(db, held);
}

/** Inside a write. It takes the place of the name that they had. */
export function giveName(db: Db, name: Name, person: string): void {
  releaseNameOf(db, name.realm, person);
  saveName(db, { ...name, person, retiredFrom: null });
  deleteMismatch(db, name.name);
}

/** Inside a write. The person keeps their id, block and role, and none of that stays with their name. */
export function leaveName(db: Db, { realm }: Realm, person: string): void {
  releaseNameOf(db, realm, person);
  deleteSpareNamesOf(db, person);
  spendBlocksOf(db, person, realm);
}
