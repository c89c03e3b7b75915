import { Database } from "bun:sqlite";
import { existsSync, readFileSync } from "node:fs";

/** Reads the proxy's database beside the running server. */
export function rowsOf(proxy, table) {
  using db = new Database(proxy.database, { readonly: true });
  return db.query(`SELECT * FROM ${table}`).all();
}

/** Every byte that is on disk, the journal included. */
export const storedBytes = (proxy) =>
  Buffer.concat(
    [proxy.database, `${proxy.database}-wal`].filter(existsSync).map((file) => readFileSync(file)),
  );
