// A school changes what its people's names are read from. That starts a new era, and each person who was known
// in an earlier one carries over at their next sign-in, if the answer still shows who they are.
import type { Context } from "../context";
import type { Db } from "../db/database";
import { attributePolicyOf, type Idp, type IdpSettings, realmOf } from "../federation/directory-store";
import type { Fix } from "../fix";
import { attributeNamed, readAttributes } from "../identity/attributes";
import {
  findSubject,
  type Identifiers,
  SUBJECT_SOURCES,
  type Subject,
  type SubjectSource,
} from "../identity/subject";
import { hashKey } from "../instance/key-store";
import type { Assertion } from "../saml/types";
import { keyedHash } from "../secrets";
import { DAY } from "../time";
import { findAliases, peopleSeenAt } from "./alias-store";
import { allBlocks } from "./block-store";
import { eraOf, giveName, isOnRecord, nameFor } from "./names";
import { findRecord, loadRealm, namesOf, type Realm, saveRealm } from "./record-store";

/** After this, an old name is more likely to come with a new pupil than with one who has been away. */
const CARRY_TIME = 365 * DAY;

export const CONFIRM_SUB_CHANGE: Fix = { action: "repeat", values: { confirm_sub_change: true } };

/** The name that a subject source is read from, as this school sends it. */
const originOf = ({ subjectSource, attributeNames }: IdpSettings) => [
  subjectSource,
  attributeNames
    .filter(([sent, attribute]) => attribute === subjectSource || attributeNamed(sent) === subjectSource)
    .map((mapping) => mapping.join().toLowerCase())
    .sort(),
];

export const changesSubjectSource = (settings: IdpSettings, changes: Partial<IdpSettings>): boolean =>
  Boolean(settings.subjectSource) &&
  !Bun.deepEquals(originOf(settings), originOf({ ...settings, ...changes }));

/** Inside the write that changes the source, with the school as it was. */
export function startEra({ db, clock }: Context, idp: Idp): void {
  const { subjectSource: source, attributeNames } = idp.settings;
  if (!source) return;
  const realm = loadRealm(db, realmOf(idp));
  const blocked = allBlocks(db).flatMap((block) => (block.realm === realm.realm && block.person) || []);
  for (const person of new Set([...peopleSeenAt(db, idp.entityId), ...blocked])) {
    if (findRecord(db, person)) continue;
    giveName(db, { name: person, realm: realm.realm, era: 0, person: null, turn: 0 }, person);
  }
  const former = { source, attributeNames, until: clock() + CARRY_TIME };
  saveRealm(db, { ...realm, formerSources: [...realm.formerSources, former] });
}

const SPARE = "spare:";

const spareName = (db: Db, { source, value }: Subject) =>
  SPARE + keyedHash(hashKey(db, "subject"), "spare-name", source, value);

export const isSpareName = (alias: string): boolean => alias.startsWith(SPARE);

/**
 * Aliases for what each other source holds, in case the school loses its own and must change to one of them.
 * An ordinary alias would not do: it may be a parent's address that a pupil has as `mail`.
 */
export const spareNamesIn = (db: Db, identifiers: Identifiers, own: SubjectSource): string[] =>
  SUBJECT_SOURCES.flatMap((source) => {
    const subject = source !== own && findSubject(identifiers, source);
    return subject ? spareName(db, subject) : [];
  });

/** Who had this answer's names before the school changed its source, if anyone. */
export function holderBeforeChange(
  { db, clock }: Context,
  idp: Idp,
  realm: Realm,
  { subject, assertion }: { subject: Subject; assertion: Pick<Assertion, "attributes" | "nameId"> },
): string | undefined {
  const eras = realm.formerSources
    .flatMap(({ source, attributeNames, until }, era) => {
      if (until <= clock()) return [];
      const { identifying } = readAttributes(assertion.attributes, {
        ...attributePolicyOf(idp),
        attributeNames,
      });
      return { era, sent: findSubject({ attributes: identifying, nameId: assertion.nameId }, source)?.value };
    })
    .reverse();
  const latestOnRecord = (valueIn: (era: (typeof eras)[number]) => string | undefined) =>
    eras
      .flatMap((one) => {
        const value = valueIn(one);
        return value ? nameFor(db, realm, value, one.era) : [];
      })
      .find(isOnRecord);
  const spares = findAliases(db, spareName(db, subject)).filter((alias) => alias.idp === idp.entityId);

  const found =
    // The old source is still sent.
    latestOnRecord(({ sent }) => sent) ??
    // The new source was sent before, by one person.
    (eras.length > 0 && spares.length === 1 ? { person: spares[0]?.person, era: -1 } : undefined) ??
    // The same value has moved to the new source.
    latestOnRecord(() => subject.value);
  if (!found?.person) return undefined;

  // If they have since gone by another name than the answer has, the old one has passed to someone else.
  const names = namesOf(db, found.person);
  const told = [eraOf(realm), ...eras.filter(({ sent }) => sent).map(({ era }) => era)];
  const isContradicted = names.some(({ era }) => era > found.era && told.includes(era));
  return names.length > 0 && !isContradicted ? found.person : undefined;
}
