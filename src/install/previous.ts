// What an upgrade replaces, kept until the new version answers. `install` may be killed between any two lines
// here. The database then still opens, and the next run takes up what was kept.
import { existsSync, linkSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { findEvents } from "../audit/store";
import { databaseFile } from "../db/database";
import { removeAbandonedDrafts } from "../db/drafts";
import { copyDatabase } from "../db/migrations";
import { peek } from "../instance/peek";
import { checkUnused } from "./checks";
import { DATA, EXECUTABLE, PREVIOUS, SERVICE, UNIT } from "./places";
import { runningExecutable } from "./service";
import { asServiceUser, execute, isSameContent, replaceFile } from "./system";

const DATABASE = databaseFile(DATA);

const KEPT = {
  /** Written last and deleted first. Without it, the other two mean nothing. */
  executable: join(PREVIOUS, "appproxy"),
  unit: join(PREVIOUS, SERVICE),
  data: `${DATABASE}.before-upgrade`,
};

export const hasPrevious = (): boolean => existsSync(KEPT.executable);

export const previousUnit = (): Promise<string> => Bun.file(KEPT.unit).text();

export function forgetPrevious(): void {
  for (const path of [KEPT.executable, KEPT.data, PREVIOUS]) rmSync(path, { recursive: true, force: true });
  removeAbandonedDrafts(DATABASE);
}

/**
 * An upgrade was cut short, yet people have signed in since, perhaps for months. Going back to its copy would lose
 * all that.
 */
export function isOutgrown(copy = KEPT.data, database = DATABASE): boolean {
  try {
    const since = statSync(copy).mtimeMs;
    return peek(database, (db) => findEvents(db, { kind: "sign_in", since, limit: 1 }).length > 0);
  } catch {
    // There is no copy, or the database is damaged, which is what the copy is for.
    return false;
  }
}

/** After an upgrade that was cut short, what it kept is still the last version that worked. */
export async function keepProgram(): Promise<void> {
  const executable = runningExecutable();
  if (hasPrevious() || !existsSync(executable)) return;
  forgetPrevious();
  await replaceFile(KEPT.unit, Bun.file(UNIT), 0o644);
  await replaceFile(KEPT.executable, Bun.file(executable), 0o755);
}

const formatOf = (file: string) => peek(file, (_, format) => format);

/** With the service stopped. An earlier copy stays only if the previous version cannot open today's data. */
export function keepData(): Promise<void> {
  return asServiceUser(() => {
    if (existsSync(KEPT.data) && formatOf(KEPT.data) < formatOf(DATABASE)) return;
    rmSync(KEPT.data, { force: true });
    checkUnused(DATABASE);
    peek(DATABASE, (db) => copyDatabase(db.sqlite, KEPT.data));
  });
}

/** Moves the journal into the file, so that it cannot be taken for the journal of the copy. */
function closeJournal(): void {
  try {
    peek(DATABASE, (db) => db.sqlite.run("PRAGMA journal_mode = DELETE"));
  } catch {
    // The new version may have damaged it, which is a reason to go back.
  }
  for (const suffix of ["-wal", "-shm", "-journal"]) rmSync(DATABASE + suffix, { force: true });
}

/** With the service stopped. Gives the name under which the new version's database is kept. */
export async function bringBackPrevious(now: number): Promise<string | undefined> {
  if (!isSameContent(KEPT.unit, UNIT)) await replaceFile(UNIT, Bun.file(KEPT.unit), 0o644);
  // A second name needs no room, which may be what the upgrade lacked. It cannot cross to another disk.
  try {
    execute("ln", "--force", KEPT.executable, EXECUTABLE);
  } catch {
    await replaceFile(EXECUTABLE, Bun.file(KEPT.executable), 0o755);
  }
  if (!existsSync(KEPT.data)) return;
  const replaced = `${DATABASE}.replaced.${now}`;
  await asServiceUser(() => {
    checkUnused(DATABASE);
    closeJournal();
    linkSync(DATABASE, replaced);
    renameSync(KEPT.data, DATABASE);
  });
  execute("sync", DATA);
  return replaced;
}
