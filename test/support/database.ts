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

/** Makes requests overlap: none can write until the server has had time to read them all. */
export async function allAtOnce(proxy, count, send) {
  using db = new Database(proxy.database);
  db.run("PRAGMA busy_timeout = 10000; BEGIN IMMEDIATE");
  const answers = Array.from({ length: count }, send);
  for (let turn = 0; turn < count; turn++) await fetch(`${proxy.url}/healthz`);
  db.run("ROLLBACK");
  return await Promise.all(answers);
}
