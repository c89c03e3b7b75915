import type { Database } from "bun:sqlite";
import { messageOf, Unavailable } from "../errors";
import { type Db, PATIENCE } from "./database";

const SHORT_WAIT = 20;

/** Rewrites the file and empties its journal, so that no trace of a deleted row is left in either. */
export function compact(db: Db): void {
  db.sqlite.run(`PRAGMA busy_timeout = ${PATIENCE.command}`);
  db.sqlite.run("VACUUM");
  // Sign-ins wait while a try waits for readers, so each try is short and the rest between them is long.
  db.sqlite.run(`PRAGMA busy_timeout = ${SHORT_WAIT}`);
  const giveUpAt = performance.now() + 3 * PATIENCE.request;
  while (!emptyJournal(db)) {
    if (performance.now() > giveUpAt) {
      throw new Unavailable(
        "Another program is reading the database. The server empties the journal within a minute of its end.",
      );
    }
    Bun.sleepSync(10 * SHORT_WAIT);
  }
}

/**
 * For work that may write tens of megabytes. Whoever next commits would have to move all that from the journal
 * to the main file, and that could be the server, between two requests. So this connection does it, at once.
 */
export async function tidyingUpAfter<T>(db: Db, work: () => Promise<T>): Promise<T> {
  db.sqlite.run("PRAGMA wal_autocheckpoint = 0");
  const result = await work();
  try {
    // Writers wait while this waits for readers, so it gives up well before they do.
    db.sqlite.run(`PRAGMA busy_timeout = ${PATIENCE.request / 6}`);
    emptyJournal(db);
  } catch {
    // The work is committed all the same, and a later checkpoint moves it.
  }
  return result;
}

export function integrityProblems(sqlite: Database): string[] {
  try {
    const damage = sqlite.query("PRAGMA integrity_check(5)").values().flat().map(String);
    const orphans = sqlite.query("PRAGMA foreign_key_check").values().length;
    return [
      ...damage.filter((line) => line !== "ok"),
      ...(orphans ? [`${orphans} rows have lost their parent`] : []),
    ];
  } catch (error) {
    return [messageOf(error)];
  }
}

/**
 * Earlier versions of deleted rows stay in the journal until this. False if the file stays in use past the
 * connection's busy timeout, which on the server is at once.
 */
export function emptyJournal({ sqlite }: Db): boolean {
  const [wasBlocked] = sqlite.query("PRAGMA wal_checkpoint(TRUNCATE)").values()[0] ?? [];
  return wasBlocked === 0;
}
