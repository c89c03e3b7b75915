import { Database } from "bun:sqlite";
import { openSync, readSync } from "node:fs";
import { Unavailable } from "../errors";
import { type Db, PATIENCE } from "./database";

const PART = 64 * 1024;

/**
 * Begins a read in which the main file alone holds exactly what the reader sees. SQLite moves nothing newer than
 * an open read from the journal to the main file, so the file then stays as it is, while others go on writing.
 */
function beginReadOfMainFile(reader: Database, { sqlite }: Db): void {
  for (
    const giveUpAt = performance.now() + PATIENCE.command;
    performance.now() < giveUpAt;
    Bun.sleepSync(5)
  ) {
    reader.run("BEGIN");
    reader.query("PRAGMA schema_version").values();
    const [wasBlocked, inJournal, moved] = sqlite.query("PRAGMA wal_checkpoint(PASSIVE)").values()[0] ?? [];
    if (wasBlocked === 0 && moved === inJournal) return;
    reader.run("ROLLBACK");
  }
  throw new Unavailable("Another program keeps reading the database. Close it and try again.");
}

/** The database as it is at one moment, as bytes and for queries, without a copy on any disk. Only for a job. */
export function takeSnapshot(db: Db) {
  const reader = new Database(db.file, { readonly: true });
  try {
    reader.run(`PRAGMA busy_timeout = ${PATIENCE.command}`);
    beginReadOfMainFile(reader, db);
  } catch (error) {
    reader.close();
    throw error;
  }
  // Left open until the job's process ends: closing it would release SQLite's own locks on the file.
  const descriptor = openSync(db.file, "r");
  let position = 0;
  const bytes = new ReadableStream<Uint8Array>({
    pull(stream) {
      const part = new Uint8Array(PART);
      const length = readSync(descriptor, part, 0, PART, position);
      position += length;
      if (length > 0) stream.enqueue(part.subarray(0, length));
      else stream.close();
    },
  });
  return { reader, bytes, [Symbol.dispose]: () => reader.close() };
}
