import { and, desc, eq, isNotNull, lte, max, not, type SQL, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { grants, tokens } from "../db/schema";
import { everyColumn, isOneOf, SWEEP_BATCH } from "../db/statements";
import type { Locator } from "./token-format";

export type Grant = typeof grants.$inferSelect;
export type TokenRow = typeof tokens.$inferSelect;

const grantId = sql.placeholder("grantId");

const statements = prepared((orm) => {
  const atLocator = and(eq(tokens.grantId, grantId), eq(tokens.serial, sql.placeholder("serial")));
  const { clientId, sub, idp, claims } = grants;
  const { scope, issuedAt, accessHash, accessExpiresAt, refreshHash, refreshExpiresAt } = tokens;
  return {
    lastId: orm
      .select({ id: max(grants.id) })
      .from(grants)
      .prepare(),
    insertGrant: orm.insert(grants).values(everyColumn(grants)).prepare(),
    grant: orm.select().from(grants).where(eq(grants.id, grantId)).prepare(),
    deleteGrant: orm.delete(grants).where(eq(grants.id, grantId)).prepare(),
    settleGrant: orm
      .update(grants)
      .set({ codeBinding: null, sweepAt: sql`${sql.placeholder("sweepAt")}` })
      .where(eq(grants.id, grantId))
      .prepare(),
    insertTokens: orm.insert(tokens).values(everyColumn(tokens)).prepare(),
    tokens: orm.select().from(tokens).where(atLocator).prepare(),
    latestTokens: orm
      .select()
      .from(tokens)
      .where(eq(tokens.grantId, grantId))
      .orderBy(desc(tokens.serial))
      .limit(1)
      .prepare(),
    tokensWithOwner: orm
      .select({
        clientId,
        sub,
        idp,
        claims,
        grantedAt: grants.createdAt,
        scope,
        issuedAt,
        accessHash,
        accessExpiresAt,
        refreshHash,
        refreshExpiresAt,
      })
      .from(tokens)
      .innerJoin(grants, eq(grants.id, tokens.grantId))
      .where(atLocator)
      .prepare(),
  };
});

/** From the time: new grants lie together on disk, and a token does not tell how many there are. */
export const nextGrantId = (db: Db, now: number): number =>
  Math.max(now * 1000, (statements(db).lastId.get()?.id ?? 0) + 1);

export function insertGrant(db: Db, grant: Grant): void {
  statements(db).insertGrant.run(grant);
}

export const findGrant = (db: Db, id: number): Grant | undefined => statements(db).grant.get({ grantId: id });

export function updateGrant(db: Db, id: number, changes: Partial<Grant>): void {
  db.orm.update(grants).set(changes).where(eq(grants.id, id)).run();
}

/** Marks the code as used, and sets when the sweep next looks at the grant. */
export function settleGrant(db: Db, id: number, sweepAt: number): void {
  statements(db).settleGrant.run({ grantId: id, sweepAt });
}

/** Its tokens go with it. */
export function deleteGrant(db: Db, id: number): void {
  statements(db).deleteGrant.run({ grantId: id });
}

export function insertTokens(db: Db, row: TokenRow): void {
  statements(db).insertTokens.run(row);
}

export const findTokens = (db: Db, at: Locator): TokenRow | undefined => statements(db).tokens.get({ ...at });

export const findTokensWithOwner = (db: Db, at: Locator) => statements(db).tokensWithOwner.get({ ...at });

const latestTokens = (db: Db, id: number): TokenRow | undefined =>
  statements(db).latestTokens.get({ grantId: id });

export function updateTokens(db: Db, at: Locator, changes: Partial<TokenRow>): void {
  db.orm
    .update(tokens)
    .set(changes)
    .where(and(eq(tokens.grantId, at.grantId), eq(tokens.serial, at.serial)))
    .run();
}

export const grantsOfPerson = (db: Db, person: string): Grant[] =>
  db.orm.select().from(grants).where(eq(grants.person, person)).all();

export const grantsOfSession = (db: Db, sessionId: number): Grant[] =>
  db.orm.select().from(grants).where(eq(grants.sessionId, sessionId)).all();

function deleteWhere(db: Db, where: SQL | undefined): void {
  db.orm.delete(grants).where(where).run();
}

export const deleteGrantsOfPerson = (db: Db, person: string): void =>
  deleteWhere(db, eq(grants.person, person));

export const deleteUnusedCodesOf = (db: Db, sessionId: number): void =>
  deleteWhere(db, and(eq(grants.sessionId, sessionId), isNotNull(grants.codeBinding)));

export const deleteGrantsThrough = (db: Db, idps: string[]): void =>
  deleteWhere(db, isOneOf(grants.idp, idps));

export const deleteGrantsOutside = (db: Db, clientId: string, allowedIdps: string[]): void =>
  deleteWhere(db, and(eq(grants.clientId, clientId), not(isOneOf(grants.idp, allowedIdps))));

/** A refresh does not move `sweepAt`, which spares it a write. The sweep moves it instead. */
export function sweepGrants(db: Db, now: number): boolean {
  const due = db.orm
    .select({ id: grants.id })
    .from(grants)
    .where(lte(grants.sweepAt, now))
    .limit(SWEEP_BATCH)
    .all();
  for (const { id } of due) {
    const latest = latestTokens(db, id);
    const usableUntil = latest ? Math.max(latest.accessExpiresAt, latest.refreshExpiresAt) : now;
    if (usableUntil > now) settleGrant(db, id, usableUntil);
    else deleteGrant(db, id);
  }
  return due.length === SWEEP_BATCH;
}
