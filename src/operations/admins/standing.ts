import type { Db } from "../../db/database";
import { findIdp, type Idp, listIdpSettings, realmOf } from "../../federation/directory-store";
import { isBlocked } from "../../people/block-store";
import { type Admin, allAdmins } from "./admin-store";
import { deleteCredentialsOf } from "./credential-store";

/** The school that goes by this name now, if it is still there and not blocked. Its metadata may have expired. */
export function schoolInRealm(db: Db, realm: string): Idp | undefined {
  const successors = listIdpSettings(db).filter(({ formerEntityId }) => formerEntityId === realm);
  return [...successors.map(({ entityId }) => entityId), realm]
    .map((entityId) => findIdp(db, entityId))
    .find((idp) => idp && !idp.settings.blocked && realmOf(idp) === realm);
}

/** Unless it is active, neither the administrator nor any token or invitation that they made is let in. */
export function standingOf(db: Db, { realm, person }: Admin): "active" | "blocked" | "no_school" {
  if (isBlocked(db, { idp: realm, person, aliases: [] })) return "blocked";
  return schoolInRealm(db, realm) ? "active" : "no_school";
}

/**
 * Inside the write that blocks a person or drops a school. The cause may be a break-in, so what the intruder made
 * must not work again when the block is lifted or the school comes back.
 */
export function endCredentialsOfShutOut(db: Db): void {
  for (const admin of allAdmins(db).filter((admin) => standingOf(db, admin) !== "active")) {
    deleteCredentialsOf(db, admin.id, ["session", "token", "invitation"]);
  }
}

export const adminsInRealm = (db: Db, realm: string): Admin[] =>
  allAdmins(db).filter((admin) => admin.realm === realm);

/** The entity IDs at which an administrator could sign in. */
export const schoolsOfAdmins = (db: Db): string[] =>
  [...new Set(allAdmins(db).map(({ realm }) => realm))].flatMap(
    (realm) => schoolInRealm(db, realm)?.entityId ?? [],
  );
