import { eq } from "drizzle-orm";
import { type Db, remembered } from "../db/database";
import { idpSettings } from "../federation/tables";
import { type ClaimDefinition, STANDARD_CLAIMS } from "../identity/claims";
import { defineOwnClaim, type OwnClaim } from "../identity/own-claims";
import { ownClaims } from "./tables";

export const listOwnClaims = (db: Db): OwnClaim[] =>
  db.orm.select().from(ownClaims).orderBy(ownClaims.name).all();

const everySchoolsMappings = (db: Db) =>
  db.orm
    .select({ names: idpSettings.attributeNames })
    .from(idpSettings)
    .all()
    .flatMap(({ names }) => names);

/** Every claim that an app can be allowed. */
export const claimCatalog = remembered((db): ClaimDefinition[] => {
  const own = listOwnClaims(db);
  const mappings = own.length > 0 ? everySchoolsMappings(db) : [];
  return [...STANDARD_CLAIMS, ...own.map((claim) => defineOwnClaim(claim, mappings))];
});

export function insertOwnClaim(db: Db, claim: OwnClaim): void {
  db.orm.insert(ownClaims).values(claim).run();
}

export function deleteOwnClaim(db: Db, name: string): void {
  db.orm.delete(ownClaims).where(eq(ownClaims.name, name)).run();
}
