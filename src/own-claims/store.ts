import { eq } from "drizzle-orm";
import { type Db, remembered } from "../db/database";
import { type ClaimDefinition, STANDARD_CLAIMS } from "../identity/claims";
import { defineOwnClaim, type OwnClaim } from "../identity/own-claims";
import { ownClaims } from "./tables";

export const listOwnClaims = (db: Db): OwnClaim[] =>
  db.orm.select().from(ownClaims).orderBy(ownClaims.name).all();

/** Every claim that an app can be allowed. */
export const claimCatalog = remembered((db): ClaimDefinition[] => [
  ...STANDARD_CLAIMS,
  ...listOwnClaims(db).map(defineOwnClaim),
]);

export function insertOwnClaim(db: Db, claim: OwnClaim): void {
  db.orm.insert(ownClaims).values(claim).run();
}

export function deleteOwnClaim(db: Db, name: string): void {
  db.orm.delete(ownClaims).where(eq(ownClaims.name, name)).run();
}
