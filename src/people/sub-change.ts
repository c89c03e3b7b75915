// A school changes what its people's names are read from. That starts a new era, and each person who was known
// in an earlier one carries over at their next sign-in, if the answer still shows who they are.
import type { Context } from "../context";
import { attributePolicyOf, type Idp, type IdpSettings, realmOf } from "../federation/directory-store";
import type { Fix } from "../fix";
import { attributeNamed, readAttributes } from "../identity/attributes";
import { findSubject, isLastingSource, type Subject } from "../identity/subject";
import type { Assertion } from "../saml/types";
import { DAY } from "../time";
import { peopleSeenAt } from "./alias-store";
import { allBlocks, blocksOfPerson } from "./block-store";
import { giveName, isOnRecord, nameFor, UNUSED } from "./names";
import { findRecord, loadRealm, nameOf, type Realm, saveRealm } from "./record-store";
import { holderOfSpare, wasSentWithAnother } from "./spare-names";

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
    giveName(db, { name: person, realm: realm.realm, era: 0, ...UNUSED }, person);
  }
  const former = { source, attributeNames, until: clock() + CARRY_TIME };
  saveRealm(db, { ...realm, formerSources: [...realm.formerSources, former] });
}

/** Who had this answer's names before the school changed its source, if anyone. */
export function holderBeforeChange(
  { db, clock }: Context,
  idp: Idp,
  realm: Realm,
  { subject, assertion }: { subject: Subject; assertion: Pick<Assertion, "attributes" | "nameId"> },
): string | undefined {
  if (realm.formerSources.length === 0) return undefined;
  const eras = realm.formerSources
    .map(({ source, attributeNames, until }, era) => {
      const { identifying } = readAttributes(assertion.attributes, {
        ...attributePolicyOf(idp),
        attributeNames,
      });
      const sent = findSubject({ attributes: identifying, nameId: assertion.nameId }, source)?.value;
      return { era, source, sent, isOver: until <= clock() };
    })
    .reverse();
  const latestOnRecord = (valueIn: (era: (typeof eras)[number]) => string | undefined) =>
    eras
      .flatMap((one) => {
        const value = valueIn(one);
        return value ? { ...one, ...nameFor(db, realm, value, one.era) } : [];
      })
      .find(isOnRecord);
  const hasBlock = (person: string) => blocksOfPerson(db, person).length > 0;
  // No block is outwaited.
  const isInTime = (person: string, { isOver }: { isOver: boolean }) => !isOver || hasBlock(person);

  const old = latestOnRecord(({ sent }) => sent);
  if (old?.person && isLastingSource(old.source)) return old.person;
  // Someone has given up the new name, so the old one has probably changed hands too.
  if (isOnRecord(nameFor(db, realm, subject.value))) return undefined;
  if (old?.person) {
    if (old.sent === subject.value) return old.person;
    return isInTime(old.person, old) && !wasSentWithAnother(db, old.person, subject) ? old.person : undefined;
  }

  // Only for someone whose old source is no longer sent. If it is, the answer has just shown that this is not them.
  const spare = holderOfSpare(db, idp.entityId, subject);
  const heldIn = spare && eras.find(({ era }) => era === nameOf(db, spare)?.era);
  if (heldIn && !heldIn.sent && isInTime(spare, heldIn)) return spare;

  // The same value may have moved to the new source. If the old one shows someone else, only a block goes by that.
  const moved = old ? undefined : latestOnRecord(() => subject.value);
  const isShownToBeOther = eras.some(({ era, sent }) => era === moved?.era && sent);
  return moved?.person && (!isShownToBeOther || hasBlock(moved.person)) ? moved.person : undefined;
}

/** Their spare names are needed until they have signed in again, or their time is over. */
export function isYetToCarryOver({ db, clock }: Context, person: string): boolean {
  const name = nameOf(db, person);
  return name !== undefined && (loadRealm(db, name.realm).formerSources[name.era]?.until ?? 0) > clock();
}
