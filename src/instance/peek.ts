import { Database } from "bun:sqlite";
import { Db, PATIENCE } from "../db/database";
import { checkFormat } from "../db/migrations";
import { messageOf, OperatorError } from "../errors";
import { type Settings, settingsOf } from "./settings";

/** Reads a database of this or an older format without upgrading it, so an older server may have it open. */
export function peek<T>(file: string, read: (db: Db, format: number) => T): T {
  try {
    using sqlite = new Database(file, { readwrite: true });
    sqlite.run(`PRAGMA busy_timeout = ${PATIENCE.command}`);
    return read(new Db(sqlite, 0), checkFormat(sqlite));
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(
      `Cannot use ${file}: ${messageOf(error)}. Check that you may write in its folder, and that the disk has room.`,
    );
  }
}

export const peekSettings = (file: string): Settings => peek(file, settingsOf);
