import { Database } from "bun:sqlite";
import { chmodSync, copyFileSync, existsSync, renameSync, rmSync, statSync } from "node:fs";
import { databaseFile } from "../../db/database";
import { flushToDisk } from "../../db/drafts";
import { checkFormat } from "../../db/migrations";
import { createPrivateFile, integrityProblems } from "../../db/upkeep";
import { asStorageFault } from "../../db/write-queue";
import { messageOf, OperatorError } from "../../errors";

const JOURNALS = ["-wal", "-shm"];

function copyPrivately(backup: string, draft: string): void {
  try {
    copyFileSync(backup, draft);
    chmodSync(draft, 0o600);
  } catch (error) {
    throw new OperatorError(
      `Cannot copy ${backup} (${messageOf(error)}). Check that you may read it, and that the disk has room.`,
    );
  }
}

function checkBackup(copy: string, original: string): void {
  const refuse = (cause: string) => new OperatorError(`${original} ${cause} Nothing was changed.`);
  using sqlite = new Database(copy, { readwrite: true });
  try {
    if (checkFormat(sqlite) === 0) throw refuse('is empty. Give a file made by "appproxy backup".');
  } catch (error) {
    if (error instanceof OperatorError) throw new OperatorError(error.message.replace(copy, original));
    throw refuse(
      `is not an AppProxy backup, or is damaged (${messageOf(error)}). Give a file made by "appproxy backup".`,
    );
  }
  const [problem] = integrityProblems(sqlite);
  if (problem) throw refuse(`is damaged (${problem}). Use an earlier backup.`);
}

/** SQLite grants this lock only when no other process has the database open. */
function checkNotInUse(file: string): void {
  try {
    using sqlite = new Database(file, { readwrite: true });
    sqlite.run("PRAGMA locking_mode = EXCLUSIVE");
    sqlite.run("BEGIN EXCLUSIVE");
    sqlite.run("COMMIT");
  } catch (error) {
    // Any other failure means a damaged file, which is the very reason to restore.
    if (asStorageFault(error)) {
      throw new OperatorError(
        `${file} is in use. Stop "appproxy serve", restore, and start it again.`,
        "conflict",
      );
    }
  }
}

function setAside(file: string, now: number): string {
  const previous = `${file}.replaced.${now}`;
  for (const suffix of ["", ...JOURNALS]) {
    if (existsSync(file + suffix)) renameSync(file + suffix, previous + suffix);
  }
  return previous;
}

/** A database that is there already is replaced only on request, and even then kept beside the new one. */
export function restore(dataDir: string, backup: string, options: { replace: boolean; now: number }) {
  const file = databaseFile(dataDir);
  if (!statSync(backup, { throwIfNoEntry: false })?.isFile()) {
    throw new OperatorError(`There is no file ${backup}. Check the path.`, "not_found");
  }
  const draft = `${file}.${process.pid}.new`;
  createPrivateFile(draft);
  try {
    copyPrivately(backup, draft);
    checkBackup(draft, backup);
    flushToDisk(draft);

    const exists = existsSync(file);
    if (exists && !options.replace) {
      throw new OperatorError(
        `${file} already exists, and nothing was changed. To replace it with the backup, stop the server and ` +
          "add --force. The present file is then kept under another name.",
        "conflict",
      );
    }
    if (exists) checkNotInUse(file);
    // Also moves a journal that was left without its database, which would corrupt the restored one.
    const previous = setAside(file, options.now);
    renameSync(draft, file);
    return { file, previous: exists ? previous : null };
  } finally {
    for (const suffix of ["", ...JOURNALS]) rmSync(draft + suffix, { force: true });
  }
}
