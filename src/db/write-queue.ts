import type { Database } from "bun:sqlite";
import { Unavailable } from "../errors";

/** The least time between two tries for the lock. Under load, writes gather meanwhile and reads get their turn. */
const REST = 4;
const MAX_WAITING = 10_000;
const MAX_BATCH = 200;
const FAULT_MEMORY = 5000;

interface Write {
  work: () => unknown;
  resolve: (value: never) => void;
  reject: (error: unknown) => void;
  giveUpAt: number;
}

const STORAGE_FAULTS: [RegExp, string][] = [
  [/^SQLITE_(BUSY|LOCKED|PROTOCOL)/, "The database is locked by another program. Close it, or try again."],
  [/^SQLITE_(FULL|IOERR)/, "The database cannot be written: the disk is full or failing. Free some space."],
  [/^SQLITE_(READONLY|CANTOPEN)/, "The database cannot be written. Check the data folder's owner and mode."],
];

const codeOf = (error: unknown): string => (error instanceof Error && "code" in error ? `${error.code}` : "");

export const isBusy = (error: unknown): boolean => codeOf(error).startsWith("SQLITE_BUSY");

/** The error as `Unavailable`, if it came from the disk or a lock and not from our own code. */
export function asStorageFault(error: unknown): Unavailable | undefined {
  const fault = STORAGE_FAULTS.find(([pattern]) => pattern.test(codeOf(error)));
  if (fault) return new Unavailable(fault[1]);
  return error instanceof Error && error.cause ? asStorageFault(error.cause) : undefined;
}

/**
 * Runs writes that arrive together in one transaction, so they share one disk flush, and settles each only
 * after the commit. It waits for a lock with a timer, because SQLite's own waiting would stop all reads too.
 */
export class WriteQueue {
  private waiting: Write[] = [];
  private scheduled = false;
  private restsUntil = 0;
  private effects: (() => void)[] = [];
  private lastFaultAt = -Infinity;

  constructor(
    private readonly sqlite: Database,
    private readonly patience: number,
    /** Called under the lock, before each batch. */
    private readonly onLocked: () => void,
  ) {}

  add<T>(work: () => T): Promise<T> {
    if (this.waiting.length >= MAX_WAITING) {
      return Promise.reject(new Unavailable("Too many writes are waiting for the database."));
    }
    return new Promise<T>((resolve, reject) => {
      this.waiting.push({ work, resolve, reject, giveUpAt: performance.now() + this.patience });
      this.schedule();
    });
  }

  get hasJustFailed(): boolean {
    return performance.now() - this.lastFaultAt < FAULT_MEMORY;
  }

  afterCommit(effect: () => void): void {
    this.effects.push(effect);
  }

  private schedule(): void {
    if (this.scheduled || this.waiting.length === 0) return;
    this.scheduled = true;
    const rest = this.restsUntil - performance.now();
    if (rest > 0) setTimeout(() => this.flush(), rest);
    else setImmediate(() => this.flush());
  }

  private flush(): void {
    if (this.begin()) this.commit(this.waiting.splice(0, MAX_BATCH));
    this.restsUntil = performance.now() + REST;
    this.scheduled = false;
    this.schedule();
  }

  private begin(): boolean {
    try {
      this.run("BEGIN IMMEDIATE");
      return true;
    } catch (error) {
      const now = performance.now();
      const keepsWaiting = (write: Write) => isBusy(error) && write.giveUpAt > now;
      for (const write of this.waiting) {
        if (!keepsWaiting(write)) this.fail(write, error);
      }
      this.waiting = this.waiting.filter(keepsWaiting);
      return false;
    }
  }

  private commit(batch: Write[]): void {
    try {
      this.onLocked();
      for (const write of batch) this.attempt(write);
      this.run("COMMIT");
    } catch (error) {
      if (this.sqlite.inTransaction) this.run("ROLLBACK");
      this.effects = [];
      for (const write of batch) this.fail(write, error);
    }
    for (const effect of this.effects.splice(0)) effect();
  }

  /** A write that throws is undone alone. A storage fault fails the whole batch. */
  private attempt(write: Write): void {
    const earlierEffects = this.effects.length;
    this.run("SAVEPOINT write");
    try {
      const value = write.work();
      this.effects.push(() => write.resolve(value as never));
    } catch (error) {
      if (asStorageFault(error)) throw error;
      this.run("ROLLBACK TO write");
      this.effects.length = earlierEffects;
      this.effects.push(() => write.reject(error));
    }
    this.run("RELEASE write");
  }

  private fail(write: Write, error: unknown): void {
    this.lastFaultAt = performance.now();
    write.reject(asStorageFault(error) ?? error);
  }

  private run(statement: string): void {
    this.sqlite.query(statement).run();
  }
}
