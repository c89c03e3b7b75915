import { getTableColumns, inArray, lte, type SQL, sql } from "drizzle-orm";
import type { SQLiteColumn, SQLiteInsertValue, SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Db } from "./database";

/** Rows that one step of the sweep handles: few enough that no request notices. */
export const SWEEP_BATCH = 50;

/** Insert values that take every column from the row passed to the prepared statement. */
export function everyColumn<T extends SQLiteTable>(table: T): SQLiteInsertValue<T> {
  const names = Object.keys(getTableColumns(table));
  return Object.fromEntries(names.map((name) => [name, sql.placeholder(name)])) as SQLiteInsertValue<T>;
}

/** One parameter however long the list is, where `inArray` takes one per value. */
export const isOneOf = (column: SQLiteColumn, values: readonly string[]): SQL =>
  sql`${column} IN (SELECT value FROM json_each(${JSON.stringify(values)}))`;

/** Deletes one batch of the rows that match, and says whether more may remain. */
export function deleteBatch(db: Db, table: SQLiteTable, where: SQL | undefined): boolean {
  const rowid = sql`rowid`;
  const batch = db.orm.select({ rowid }).from(table).where(where).limit(SWEEP_BATCH);
  return db.orm.delete(table).where(inArray(rowid, batch)).returning({ rowid }).all().length === SWEEP_BATCH;
}

export const deleteDue = (db: Db, table: SQLiteTable & { sweepAt: SQLiteColumn }, now: number): boolean =>
  deleteBatch(db, table, lte(table.sweepAt, now));
