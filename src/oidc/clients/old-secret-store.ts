import { and, eq, gt } from "drizzle-orm";
import type { Db } from "../../db/database";
import { oldSecrets } from "./tables";

export type OldSecret = typeof oldSecrets.$inferSelect;

export const workingOldSecrets = (db: Db, clientId: string, now: number): OldSecret[] =>
  db.orm
    .select()
    .from(oldSecrets)
    .where(and(eq(oldSecrets.clientId, clientId), gt(oldSecrets.expiresAt, now)))
    .all();

export function replaceOldSecrets(db: Db, clientId: string, kept: OldSecret[]): void {
  db.orm.delete(oldSecrets).where(eq(oldSecrets.clientId, clientId)).run();
  if (kept.length > 0) db.orm.insert(oldSecrets).values(kept).run();
}

export function noteOldSecretUse(db: Db, hash: string, now: number): void {
  db.orm.update(oldSecrets).set({ lastUsedAt: now }).where(eq(oldSecrets.hash, hash)).run();
}
