import type { Database } from "bun:sqlite";

/**
 * Lets requests that arrive together read in one transaction, because taking SQLite's read lock costs several
 * times a token's lookup. The transaction begins after they have all arrived, so none reads anything stale.
 */
export class SharedReads {
  private next: Promise<void> | undefined;

  constructor(
    private readonly sqlite: Database,
    /** Called first in each transaction. */
    private readonly onBegun: () => void,
  ) {}

  /** What follows shares the transaction until it waits for anything outside, such as a body or a write. */
  join(): Promise<void> {
    this.next ??= new Promise((resolve, reject) => {
      setImmediate(() => {
        this.next = undefined;
        try {
          this.sqlite.query("BEGIN").run();
          this.onBegun();
          resolve();
        } catch (error) {
          reject(error);
        }
      });
      // Only promise callbacks run between two immediates that are queued together, so no write can begin there.
      setImmediate(() => {
        if (this.sqlite.inTransaction) this.sqlite.query("COMMIT").run();
      });
    });
    return this.next;
  }
}
