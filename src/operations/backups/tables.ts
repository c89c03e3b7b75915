import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { json } from "../../db/columns";

/** One row, so that the server need not touch the backup folder, which may hang, to know how backups stand. */
export const backupState = sqliteTable("backup_state", {
  id: integer().primaryKey(),
  /** The latest backup, daily or by hand. */
  lastAt: integer(),
  /** The public half of the age key that backups are encrypted to. */
  recipient: text(),
  keySetAt: integer(),
  /** Set by a restore, and part of the names of later daily backups. While it is set, no others are deleted. */
  series: text(),
  /** The folder that the columns below are about. */
  folder: text(),
  dailyAt: integer(),
  nextAt: integer(),
  failures: integer().notNull().default(0),
  lastError: text(),
  inherited: json<string[]>(),
});
