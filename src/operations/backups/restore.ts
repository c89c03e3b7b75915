import { copyFileSync, existsSync, linkSync, mkdirSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { databaseFile, isInUse, openDatabase } from "../../db/database";
import { Draft } from "../../db/drafts";
import { messageOf, OperatorError } from "../../errors";
import { noLog } from "../../log";
import { randomText } from "../../secrets";
import { type Operator, recordChange } from "../operator";
import { backupKeyOf, findBackupState, saveBackupState } from "./store";
import { closeConsole, compareWithNewer, isNewerCopy, type Undone, wasSetBack } from "./undone";
import { unpack } from "./unpack";

export interface Restored extends Undone {
  file: string;
  previous: string | null;
}

function checkIsIdle(file: string): void {
  if (!isInUse(file)) return;
  throw new OperatorError(`${file} is in use. Stop the server, restore, and start it again.`, "conflict");
}

function newDraft(file: string): Draft {
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    return new Draft(file, dirname(file));
  } catch (error) {
    throw new OperatorError(
      `Cannot write in ${dirname(file)} (${messageOf(error)}). Give a folder that you own with --data.`,
    );
  }
}

/** Undefined if the data that is being replaced is missing, damaged, another server's or older. */
async function learnFromNewer(operator: Operator, file: string): Promise<Undone | undefined> {
  const { db, clock } = operator;
  try {
    using newer = openDatabase(file, clock());
    if (!isNewerCopy(newer, db)) return undefined;
    return await db.change(() => {
      // An older backup must not turn encryption off, or bring back a key that has leaked.
      const { recipient, keySetAt } = findBackupState(newer) ?? {};
      const isOlderKey = wasSetBack(newer, db) && (keySetAt ?? 0) < (findBackupState(db)?.keySetAt ?? 0);
      if (recipient && !isOlderKey) saveBackupState(db, { recipient, keySetAt });
      return compareWithNewer(operator, newer);
    });
  } catch {
    return undefined;
  }
}

interface Source {
  name: string;
  recipient?: string;
}

/** Done in the draft, so that a restore that is killed never leaves the console open. */
async function settle(draft: string, file: string, backup: Source, now: number): Promise<Undone> {
  using db = openDatabase(draft, now);
  const operator = { db, clock: () => now, log: noLog, actor: "command line" };
  const undone = (await learnFromNewer(operator, file)) ?? (await db.change(() => closeConsole(operator)));
  await db.write(() => {
    // A daily backup that was encrypted afterwards knows of no key.
    if (backup.recipient && !backupKeyOf(db)) saveBackupState(db, { recipient: backup.recipient });
    saveBackupState(db, { series: randomText(4, "0123456789abcdef"), inherited: null, nextAt: null });
    recordChange(operator, "restored", `Restored the backup ${backup.name}.`);
  });
  // Leaving WAL mode moves everything into the one file.
  db.sqlite.run("PRAGMA journal_mode = DELETE");
  return undone;
}

function keepAs(file: string, name: string): void {
  try {
    linkSync(file, name);
  } catch {
    using draft = new Draft(name, dirname(file));
    copyFileSync(file, draft.path);
    draft.finish();
  }
}

/** The database itself stays until the draft takes its place, so that there never is none. */
function setAside(file: string, previous: string): void {
  const parts = ["-wal", "-journal", ""].filter((suffix) => existsSync(file + suffix));
  for (const suffix of parts) keepAs(file + suffix, previous + suffix);
  // A journal that is left would corrupt the restored database.
  for (const suffix of ["-wal", "-journal", "-shm"]) rmSync(file + suffix, { force: true });
}

/** A database that is there already is replaced only on request, and even then kept beside the new one. */
export async function restore(
  dataDir: string,
  backup: string,
  options: { replace: boolean; keyFile?: string; now: number },
): Promise<Restored> {
  const file = databaseFile(dataDir);
  if (!statSync(backup, { throwIfNoEntry: false })?.isFile()) {
    throw new OperatorError(`There is no file ${backup}. Check the path.`, "not_found");
  }
  using draft = newDraft(file);
  const recipient = await unpack(backup, options.keyFile, draft.path);

  const exists = existsSync(file);
  if (exists && !options.replace) {
    throw new OperatorError(
      `${file} already exists, and nothing was changed. To replace it with the backup, stop the server and ` +
        "add --force. The present file is then kept under another name.",
      "conflict",
    );
  }
  checkIsIdle(file);
  const undone = await settle(draft.path, file, { name: backup, recipient }, options.now);
  checkIsIdle(file);
  const previous = `${file}.replaced.${options.now}`;
  setAside(file, previous);
  draft.finish();
  return { file, previous: exists ? previous : null, ...undone };
}
