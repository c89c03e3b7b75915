import { Database } from "bun:sqlite";
import { accessSync, constants } from "node:fs";
import { join, resolve } from "node:path";
import { type BunSQLiteDatabase, drizzle } from "drizzle-orm/bun-sqlite";
import { messageOf, OperatorError } from "../errors";
import { SECOND } from "../time";
import { removeAbandonedDrafts } from "./drafts";
import { checkFormat, MIGRATIONS, migrate } from "./migrations";
import { isBusy, WriteQueue } from "./write-queue";

export const databaseFile = (dataDir: string): string => join(resolve(dataDir), "appproxy.db");

/** How long a write waits for another process's lock. */
export const PATIENCE = { request: 3 * SECOND, command: 30 * SECOND };

export class Db {
  readonly orm: BunSQLiteDatabase;
  private readonly writes: WriteQueue;
  private readonly memory = new Map<unknown, unknown>();
  private readonly dataVersion;
  private rememberedVersion: unknown;
  private changing = false;

  constructor(
    readonly sqlite: Database,
    patience: number,
  ) {
    this.orm = drizzle(sqlite, { casing: "snake_case" });
    // The process that held the lock may have changed what is remembered here.
    this.writes = new WriteQueue(sqlite, patience, () => this.noticeOutsideChanges());
    this.dataVersion = sqlite.prepare("PRAGMA data_version");
  }

  get file(): string {
    return this.sqlite.filename;
  }

  /** False for a few seconds after the disk or a lock has failed a write. */
  get isWritable(): boolean {
    return !this.writes.hasJustFailed;
  }

  /** Runs synchronous work atomically, and resolves when it is on disk. Store functions write inside it. */
  write<T>(work: () => T): Promise<T> {
    return this.writes.add(work);
  }

  /** A write to what `remembered` functions read: settings, keys, clients or the school directory. */
  change<T>(work: () => T): Promise<T> {
    return this.write(() => {
      this.changing = true;
      try {
        return work();
      } finally {
        this.changing = false;
        this.memory.clear();
      }
    }).finally(() => this.memory.clear());
  }

  /**
   * Keeps in memory the pages that would undo a write. Otherwise SQLite copies them to a file outside the data
   * folder at nearly every sign-in. Not for a connection that loads a feed or rewrites the database.
   */
  expectSmallWrites(): void {
    this.sqlite.run("PRAGMA temp_store = MEMORY");
  }

  /** Inside a write: runs the effect only if that write is committed. */
  afterCommit(effect: () => void): void {
    this.writes.afterCommit(effect);
  }

  /** Forgets what is remembered if another process has written. Call it before each request and task. */
  noticeOutsideChanges(): void {
    const version = this.dataVersion.values()[0]?.[0];
    if (version !== this.rememberedVersion) this.memory.clear();
    this.rememberedVersion = version;
  }

  remember<T>(load: (db: Db) => T): T {
    if (this.changing) return load(this);
    if (!this.memory.has(load)) this.memory.set(load, load(this));
    return this.memory.get(load) as T;
  }

  close(): void {
    this.sqlite.close();
  }

  /** Lets go of the file at once. After `close`, a prepared statement still holds it. */
  [Symbol.dispose](): void {
    this.sqlite.close(true);
  }
}

/** A read whose result is kept until the next `change`, in this process or another. */
export const remembered =
  <T>(load: (db: Db) => T) =>
  (db: Db): T =>
    db.remember(load);

/** Statements that are compiled once per connection, for the paths that every request takes. */
export function prepared<T>(prepare: (orm: BunSQLiteDatabase) => T): (db: Db) => T {
  const statements = new WeakMap<Db, T>();
  return (db) => {
    if (!statements.has(db)) statements.set(db, prepare(db.orm));
    return statements.get(db) as T;
  };
}

/**
 * Shuts every other program out until this connection is closed. False if one has the file open: SQLite knows
 * that of any program, so of every released server too.
 */
function takeAlone(sqlite: Database): boolean {
  try {
    sqlite.run("PRAGMA busy_timeout = 0");
    sqlite.run("PRAGMA locking_mode = EXCLUSIVE");
    sqlite.run("BEGIN EXCLUSIVE");
    sqlite.run("COMMIT");
    return true;
  } catch (error) {
    if (isBusy(error)) return false;
    throw error;
  }
}

export function isInUse(file: string): boolean {
  try {
    using sqlite = new Database(file, { readwrite: true });
    return !takeAlone(sqlite);
  } catch {
    // Nobody can be using a file that is missing or too damaged to open.
    return false;
  }
}

function connect(file: string): { sqlite: Database; format: number } {
  const sqlite = new Database(file, { readwrite: true });
  try {
    sqlite.run(`PRAGMA busy_timeout = ${PATIENCE.command}`);
    const format = checkFormat(sqlite);
    sqlite.run("PRAGMA synchronous = FULL");
    // What is deleted about a pupil is overwritten, not just unlinked.
    sqlite.run("PRAGMA secure_delete = ON");
    sqlite.run(`PRAGMA journal_size_limit = ${16 * 1024 * 1024}`);
    return { sqlite, format };
  } catch (error) {
    sqlite.close();
    throw error;
  }
}

/** Migrates only a file that nobody else has open, since an older server would go on in the older format. */
function connectInCurrentFormat(file: string, now: number): Database {
  for (const giveUpAt = performance.now() + PATIENCE.request; ; ) {
    const { sqlite, format } = connect(file);
    if (format === MIGRATIONS.length) return sqlite;
    try {
      if (takeAlone(sqlite)) {
        migrate(sqlite, now);
        continue;
      }
    } finally {
      sqlite.close();
    }
    if (performance.now() > giveUpAt) {
      throw new OperatorError(
        `${file} is in data format ${format}, and an older AppProxy or another program has it open. This ` +
          `version must first upgrade it to format ${MIGRATIONS.length}. Nothing was changed. Stop the older ` +
          "server, and try again.",
        "conflict",
      );
    }
    // Two new programs that start together are in each other's way, so they rest for different times.
    Bun.sleepSync(10 + Math.random() * 90);
  }
}

/** Opens a file that exists, and brings it to the current format. */
export function openDatabase(file: string, now: number, patience = PATIENCE.command): Db {
  let sqlite: Database | undefined;
  try {
    accessSync(file, constants.R_OK | constants.W_OK);
    removeAbandonedDrafts(file);
    sqlite = connectInCurrentFormat(file, now);
    sqlite.run("PRAGMA journal_mode = WAL");
    sqlite.run("PRAGMA foreign_keys = ON");
    sqlite.run("PRAGMA busy_timeout = 0");
    return new Db(sqlite, patience);
  } catch (error) {
    sqlite?.close();
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(
      `Cannot open ${file}: ${messageOf(error)}. Run as the user who owns it and check the free disk ` +
        'space. If the file is damaged, bring back a backup with "appproxy restore FILE".',
    );
  }
}
