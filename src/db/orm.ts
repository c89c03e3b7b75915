import type { Database } from "bun:sqlite";
import { BunSQLiteDatabase, SQLiteBunSession } from "drizzle-orm/bun-sqlite";
import { SQLiteSyncDialect } from "drizzle-orm/sqlite-core";

/**
 * SQLite compiles a prepared statement anew for every call if its planner has looked at a bound value, as it
 * does in joins and limits. That costs several times the query. A unary plus hides a value and changes none.
 */
class OpaqueParameters extends SQLiteSyncDialect {
  override escapeParam(): string {
    return "+?";
  }
}

export function createOrm(sqlite: Database): BunSQLiteDatabase {
  const dialect = new OpaqueParameters({ casing: "snake_case" });
  return new BunSQLiteDatabase("sync", dialect, new SQLiteBunSession(sqlite, dialect, undefined), undefined);
}
