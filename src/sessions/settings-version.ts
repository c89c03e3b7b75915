import { type Db, remembered } from "../db/database";
import { attributePolicyOf, type Idp } from "../federation/directory-store";
import { needsOf } from "../identity/access/keeping";
import { allowancesFor } from "../oidc/clients/allowances";

/** The version of a session that holds nothing, which no settings have. */
export const NO_VERSION = 0;

const numberFrom = (value: unknown) =>
  1 + Bun.CryptoHasher.hash("sha256", JSON.stringify(value)).readUIntBE(0, 6);

const needsBySchool = remembered(() => new Map<string, number>());

/**
 * A session keeps only what the school's apps needed when it was made, read as the school's settings then said. It
 * is reused only under the same version. The number is made from those settings, so no change can forget to raise it.
 */
export function settingsVersion(db: Db, idp: Idp): number {
  const needs = needsBySchool(db).getOrInsertComputed(idp.entityId, (entityId) =>
    numberFrom([...new Set(allowancesFor(db, entityId).flatMap(needsOf))].sort()),
  );
  return numberFrom([needs, attributePolicyOf(idp), idp.settings.assuranceAttribute]);
}
