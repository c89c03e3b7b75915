import { type Db, prepared } from "../../db/database";
import { backupState } from "./tables";

export type BackupState = typeof backupState.$inferSelect;

const select = prepared((orm) => orm.select().from(backupState).prepare());

export const findBackupState = (db: Db): BackupState | undefined => select(db).get();

/** The public half of the key that backups are encrypted to. */
export const backupKeyOf = (db: Db): string | null => findBackupState(db)?.recipient ?? null;

export function saveBackupState(db: Db, changes: Partial<BackupState>): void {
  db.orm
    .insert(backupState)
    .values({ ...changes, id: 1 })
    .onConflictDoUpdate({ target: backupState.id, set: changes })
    .run();
}
