// When a school changes IdP, the new one takes over the realm: the name that goes into each person's `sub`.
// Of all IdPs that have had one realm, every one but the latest is marked as replaced, and can sign nobody in.
import type { Db } from "../db/database";
import { listIdpSettings, realmOf, saveIdpSettings, settingsOfIdp } from "../federation/directory-store";
import { randomText } from "../secrets";
import { findAliases, moveAliases } from "./alias-store";
import { type Arrival, moveBlocks } from "./block-store";
import { isRetired } from "./names";
import { deleteRealm, forgetLastingIdentifiers } from "./record-store";

/** Marks a realm that was made up. No entity ID has a line break, so no metadata can claim one. */
const MADE_UP = "\n";

export const realmOfEntity = (db: Db, entityId: string): string =>
  realmOf({ entityId, settings: settingsOfIdp(db, entityId) });

/** The other IdP that now speaks for the people of this realm. */
function speakerFor(db: Db, realm: string, except: string): string | undefined {
  const candidates = [...listIdpSettings(db).map(({ entityId }) => entityId), realm];
  return candidates.find((entityId) => {
    const settings = settingsOfIdp(db, entityId);
    const isReal = entityId !== except && !entityId.includes(MADE_UP);
    return isReal && !settings.replacedBy && realmOf({ entityId, settings }) === realm;
  });
}

/** For a replaced IdP: the one that has its people now, at the end of the chain. */
export const successorOf = (db: Db, entityId: string): string | undefined =>
  speakerFor(db, realmOfEntity(db, entityId), entityId);

/** The IdPs at which someone has signed in, and that still have their people. One may have been removed. */
export const idpsWithPeople = (db: Db) =>
  listIdpSettings(db).flatMap(({ entityId, ...settings }) => {
    const { subjectSource: source, replacedBy } = settings;
    return source && !replacedBy ? { idp: entityId, realm: realmOf({ entityId, settings }), source } : [];
  });

export const haveSamePeople = (db: Db, one: string, other: string): boolean =>
  realmOfEntity(db, one) === realmOfEntity(db, other);

/** The entity ID that the school had first, if that was another. */
export function firstEntityIdOf(idp: Parameters<typeof realmOf>[0]): string | null {
  const [first = idp.entityId] = realmOf(idp).split(MADE_UP);
  return first === idp.entityId ? null : first;
}

function enterRealm(db: Db, entityId: string, realm: string): void {
  saveIdpSettings(db, entityId, {
    formerEntityId: realm === entityId ? null : realm,
    replacedBy: null,
    blocked: false,
  });
}

/** Someone who was blocked at the new IdP is the same person at the old one. Gives those whom that may stop. */
const carryBlocks = (db: Db, from: string, dissolved: string, realm: string): Arrival[] =>
  moveBlocks(db, dissolved, realm)
    .flatMap(({ alias }) => findAliases(db, alias))
    .filter(({ idp, person }) => idp === from && !isRetired(db, person))
    .map(({ person, alias }) => ({ idp: realm, person, aliases: [alias] }));

/** Whether the new IdP has had people of its own, who are about to get other ids. */
export const losesItsPeople = (db: Db, to: string, from: string): boolean =>
  !settingsOfIdp(db, to).replacedBy && !haveSamePeople(db, to, from);

/** Inside a write. `from` must not have been replaced already. Gives those whose identifiers are blocked from now on. */
export function handOver(db: Db, from: string, to: string): Arrival[] {
  const realm = realmOfEntity(db, from);
  const dissolved = losesItsPeople(db, to, from) ? realmOfEntity(db, to) : undefined;
  const blocked = dissolved ? carryBlocks(db, from, dissolved, realm) : [];
  if (dissolved) deleteRealm(db, dissolved);
  moveAliases(db, from, to);
  forgetLastingIdentifiers(db, realm);
  enterRealm(db, to, realm);
  saveIdpSettings(db, from, { replacedBy: to, blocked: true });
  return blocked;
}

/** Inside a write. A replaced IdP becomes a school of its own, whose people are not its successor's. */
export function standAlone(db: Db, entityId: string): void {
  const isTaken = speakerFor(db, entityId, entityId) !== undefined;
  enterRealm(db, entityId, isTaken ? entityId + MADE_UP + randomText(20) : entityId);
}
