// Whether the person of a test would keep their `sub`, if the tested IdP replaced another.

import type { Db } from "../../db/database";
import { findIdp, type Idp, realmOf, settingsOfIdp } from "../../federation/directory-store";
import { hostOf, nameIn } from "../../federation/names";
import {
  aliasOf,
  findSubject,
  type Identifiers,
  knownIdentifiers,
  SUBJECT_SOURCES,
} from "../../identity/subject";
import { hashKey } from "../../instance/key-store";
import { settingsOf } from "../../instance/settings";
import { findAliases } from "../../people/alias-store";
import { holderOf } from "../../people/names";
import { loadRealm } from "../../people/record-store";
import type { TestReport } from "./schemas";

/** Only people who have signed in to an app, and could still have access, are known. */
export function knownElsewhere(db: Db, tested: Idp, identifiers: Identifiers): TestReport["known_at"] {
  const key = hashKey(db, "subject");
  const namesakes = knownIdentifiers(identifiers).flatMap((value) => findAliases(db, aliasOf(key, value)));
  return [...Map.groupBy(namesakes, ({ idp }) => idp)].flatMap(([entityId, people]) => {
    const settings = settingsOfIdp(db, entityId);
    const realm = realmOf({ entityId, settings });
    if (settings.replacedBy || realm === realmOf(tested)) return [];
    // A replacement keeps one of the first two unless it is told otherwise.
    const sources = [
      tested.settings.subjectSource ?? [],
      settings.subjectSource ?? [],
      SUBJECT_SOURCES,
    ].flat();
    const source = sources.find((candidate) => {
      const subject = findSubject(identifiers, candidate);
      return (
        subject && people.some(({ person }) => person === holderOf(db, loadRealm(db, realm), subject.value))
      );
    });
    const school = findIdp(db, entityId);
    return {
      idp: entityId,
      name: school ? nameIn(settingsOf(db).language, school) : (settings.name ?? hostOf(entityId)),
      recognised: source !== undefined,
      subject_source: source ?? null,
    };
  });
}
