import { recordEvent } from "../../audit/events";
import type { Context } from "../../context";
import { messageOf } from "../../errors";
import { settingsOf } from "../../instance/settings";
import { DAY, HOUR, MINUTE, SECOND } from "../../time";
import { type Operator, recordChange } from "../operator";
import { jobRunner } from "../run-apart";
import type { Backup } from "./folder";
import type { backupJobs } from "./jobs";
import { findBackupState, saveBackupState } from "./store";

const runApart = jobRunner<typeof backupJobs>();

/** Longer than the job may take. A backup that was cut off is tried again after this. */
const CLAIMED_FOR = 20 * MINUTE;

const pauseAfter = (failures: number) => Math.min(15 * SECOND * 2 ** failures, HOUR);

function isDue({ db, clock }: Context): boolean {
  const { backup_dir } = settingsOf(db);
  if (!backup_dir) return false;
  const state = findBackupState(db);
  const wait = (state?.nextAt ?? 0) - clock();
  // A wait of more than a day means that the clock has been set back.
  return state?.folder !== backup_dir || wait <= 0 || wait > DAY;
}

/** Written before the work, so that a command and the server never both do it. */
function claim(context: Context): { folder: string; failures: number } | undefined {
  const { db, clock } = context;
  if (!isDue(context)) return;
  const folder = settingsOf(db).backup_dir;
  const state = findBackupState(db);
  const isNewFolder = state?.folder !== folder;
  if (isNewFolder)
    saveBackupState(db, { folder, dailyAt: null, failures: 0, lastError: null, inherited: null });
  saveBackupState(db, { nextAt: clock() + CLAIMED_FOR });
  return { folder, failures: isNewFolder ? 0 : state.failures };
}

function noteMade(context: Context, { file, madeAt, inherited }: Backup, nextAt: number): void {
  const isNew = findBackupState(context.db)?.dailyAt !== madeAt;
  saveBackupState(context.db, { dailyAt: madeAt, nextAt, failures: 0, lastError: null, inherited });
  if (!isNew) return;
  saveBackupState(context.db, { lastAt: madeAt });
  const detail = `Made the daily backup in ${file}.`;
  recordEvent(context, { kind: "change", code: "backup_made", detail, actor: "AppProxy" });
}

function noteFailed(context: Context, lastError: string, failures: number): void {
  const nextAt = context.clock() + pauseAfter(failures);
  saveBackupState(context.db, { lastError, failures: failures + 1, nextAt });
  if (failures === 0) recordEvent(context, { kind: "failure", code: "backup_failed", detail: lastError });
}

/**
 * Makes the daily backup if one is due, and says how that went. After a command has made it, the server looks at
 * the folder too, since it may run as another user or in a sandbox.
 */
export async function backUpIfDue(
  context: Context,
  by: "server" | "command",
): Promise<{ file: string } | { error: string } | undefined> {
  const { db, clock } = context;
  const claimed = isDue(context) && (await db.write(() => claim(context)));
  if (!claimed) return;
  const { folder, failures } = claimed;
  const outcome = await runApart(context, "makeDailyBackup", folder, settingsOf(db).backup_days).catch(
    (error) => ({ error: messageOf(error) }),
  );
  await db.write(() => {
    const state = findBackupState(db);
    if (state?.folder !== folder) return;
    // A new key, set meanwhile, has asked for another run.
    const isDone = by === "server" && state.nextAt !== null;
    if ("error" in outcome) noteFailed(context, outcome.error, failures);
    else noteMade(context, outcome, isDone ? outcome.madeAt + DAY : clock());
  });
  return "error" in outcome ? outcome : { file: outcome.file };
}

/** The operator's word that this restored server has taken the original's place. */
export function resumePruning(operator: Operator): Promise<{ message: string }> {
  const { db } = operator;
  return db.write(() => {
    if (!findBackupState(db)?.series) return { message: "Old daily backups are already being deleted." };
    const message = `Daily backups from before the restore are now deleted after ${settingsOf(db).backup_days} days too.`;
    saveBackupState(db, { series: null, inherited: null, nextAt: null });
    recordChange(operator, "pruning_resumed", message);
    return { message };
  });
}
