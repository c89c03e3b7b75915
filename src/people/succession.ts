// When a school changes IdP, the new one takes over the realm: the name that goes into each person's `sub`.
// Of all IdPs that have had one realm, every one but the latest is marked as replaced, and can sign nobody in.
import type { Db } from "../db/database";
import { listIdpSettings, realmOf, saveIdpSettings, settingsOfIdp } from "../federation/directory-store";
import { randomText } from "../secrets";

/** Marks a realm that was made up. No entity ID has a line break, so no metadata can claim one. */
const MADE_UP = "\n";

export const realmOfEntity = (db: Db, entityId: string): string =>
  realmOf({ entityId, settings: settingsOfIdp(db, entityId) });

/** The other IdP that now speaks for the people of this realm. */
function holderOf(db: Db, realm: string, except: string): string | undefined {
  const candidates = [...listIdpSettings(db).map(({ entityId }) => entityId), realm];
  return candidates.find((entityId) => {
    const settings = settingsOfIdp(db, entityId);
    const isReal = entityId !== except && !entityId.includes(MADE_UP);
    return isReal && !settings.replacedBy && realmOf({ entityId, settings }) === realm;
  });
}

/** For a replaced IdP: the one that has its people now, at the end of the chain. */
export const successorOf = (db: Db, entityId: string): string | undefined =>
  holderOf(db, realmOfEntity(db, entityId), entityId);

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

/** Inside a write. `from` must not have been replaced already. */
export function handOver(db: Db, from: string, to: string): void {
  enterRealm(db, to, realmOfEntity(db, from));
  saveIdpSettings(db, from, { replacedBy: to, blocked: true });
}

/** Inside a write. A replaced IdP becomes a school of its own, whose people are not its successor's. */
export function standAlone(db: Db, entityId: string): void {
  const isTaken = holderOf(db, entityId, entityId) !== undefined;
  enterRealm(db, entityId, isTaken ? entityId + MADE_UP + randomText(20) : entityId);
}
