import { and, eq, isNotNull, lte, max, not, type SQL, sql } from "drizzle-orm";
import type { SQLiteUpdateSetSource } from "drizzle-orm/sqlite-core";
import { type Db, prepared } from "../../db/database";
import { everyColumn, isOneOf, SWEEP_BATCH } from "../../db/statements";
import type { TokenSet } from "./tables";
import { earlierTokens, grants } from "./tables";

export type Grant = typeof grants.$inferSelect;

const grantId = sql.placeholder("grantId");

const statements = prepared((orm) => {
  const isTheGrant = eq(grants.id, grantId);
  const { id, clientId, sub, idp, claims, namedClaims, facts, createdAt, tokens } = grants;
  const atSerial = and(
    eq(earlierTokens.grantId, grantId),
    eq(earlierTokens.serial, sql.placeholder("serial")),
  );
  const changing = (values: SQLiteUpdateSetSource<typeof grants>) =>
    orm.update(grants).set(values).where(isTheGrant).prepare();
  const sweepAt = sql`${sql.placeholder("sweepAt")}`;
  return {
    lastId: orm
      .select({ id: max(id) })
      .from(grants)
      .prepare(),
    insert: orm.insert(grants).values(everyColumn(grants)).prepare(),
    find: orm.select().from(grants).where(isTheGrant).prepare(),
    findHolder: orm
      .select({ id, clientId, sub, idp, claims, namedClaims, facts, createdAt, tokens })
      .from(grants)
      .where(isTheGrant)
      .prepare(),
    delete: orm.delete(grants).where(isTheGrant).prepare(),
    spendCode: changing({ codeBinding: null, spentCode: sql`${sql.placeholder("spentCode")}`, sweepAt }),
    postponeSweep: changing({ sweepAt }),
    setTokens: changing({ tokens: sql`${sql.placeholder("json")}` }),
    findEarlier: orm.select({ tokens: earlierTokens.tokens }).from(earlierTokens).where(atSerial).prepare(),
    saveEarlier: orm
      .insert(earlierTokens)
      .values(everyColumn(earlierTokens))
      .onConflictDoUpdate({
        target: [earlierTokens.grantId, earlierTokens.serial],
        set: { tokens: sql`excluded.tokens` },
      })
      .prepare(),
  };
});

/** From the time: new grants lie together on disk, and a token does not tell how many there are. */
export const nextGrantId = (db: Db, now: number): number =>
  Math.max(now * 1000, (statements(db).lastId.get()?.id ?? 0) + 1);

export function insertGrant(db: Db, grant: Grant): void {
  statements(db).insert.run(grant);
}

export const findGrant = (db: Db, id: number): Grant | undefined => statements(db).find.get({ grantId: id });

export function updateGrant(db: Db, id: number, changes: Partial<Grant>): void {
  db.orm.update(grants).set(changes).where(eq(grants.id, id)).run();
}

/** Marks the code as used, and sets when the sweep next looks at the grant. */
export function spendCode(db: Db, id: number, spentCode: string, sweepAt: number): void {
  statements(db).spendCode.run({ grantId: id, spentCode, sweepAt });
}

/** Its tokens go with it. */
export function deleteGrant(db: Db, id: number): void {
  statements(db).delete.run({ grantId: id });
}

/** Only what is told about a token, since this is read for every use of one. */
export const findHolder = (db: Db, id: number) => statements(db).findHolder.get({ grantId: id });

type WithTokens = Pick<Grant, "id" | "tokens">;

export const findTokens = (db: Db, grant: WithTokens, serial: number): TokenSet | undefined =>
  grant.tokens?.serial === serial
    ? grant.tokens
    : statements(db).findEarlier.get({ grantId: grant.id, serial })?.tokens;

/** Stores new tokens, or a change to tokens that the grant has. */
export function saveTokens(db: Db, { id, tokens: newest }: WithTokens, tokens: TokenSet): void {
  const { saveEarlier, setTokens } = statements(db);
  const keepAsEarlier = (earlier: TokenSet) =>
    saveEarlier.run({ grantId: id, serial: earlier.serial, tokens: earlier });
  if (newest && tokens.serial < newest.serial) {
    keepAsEarlier(tokens);
    return;
  }
  if (newest && tokens.serial > newest.serial) keepAsEarlier(newest);
  setTokens.run({ grantId: id, json: JSON.stringify(tokens) });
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

/** A refresh does not move `sweepAt`, which spares it a write to the index. The sweep moves it instead. */
export function sweepGrants(db: Db, now: number): boolean {
  const due = db.orm
    .select({ id: grants.id, tokens: grants.tokens })
    .from(grants)
    .where(lte(grants.sweepAt, now))
    .limit(SWEEP_BATCH)
    .all();
  for (const { id, tokens } of due) {
    const usableUntil = tokens ? Math.max(tokens.accessExpiresAt, tokens.refreshExpiresAt) : now;
    if (usableUntil > now) statements(db).postponeSweep.run({ grantId: id, sweepAt: usableUntil });
    else deleteGrant(db, id);
  }
  return due.length === SWEEP_BATCH;
}
