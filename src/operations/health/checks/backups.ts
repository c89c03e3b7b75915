import type { Context } from "../../../context";
import { keyPairsFor } from "../../../instance/key-store";
import { settingsOf } from "../../../instance/settings";
import { DAY, describeDuration, HOUR, MINUTE } from "../../../time";
import { lastBackupAt } from "../../backups/backup";
import { findBackupState } from "../../backups/store";
import { SET_BACKUP_DIR } from "../../instance/settings";
import { alerting, type Issues, off, warning } from "../findings";

const LONGEST_WITHOUT_BACKUP = 7 * DAY;
const DAILY_IS_LATE = DAY + 6 * HOUR;
/** Long enough for several more tries, and for a network disk to come back. */
const PATIENCE = 30 * MINUTE;

export function describeLastBackup(context: Context): string {
  const last = lastBackupAt(context);
  return last
    ? `The last backup was made ${describeDuration(context.clock() - last)} ago.`
    : "No backup has been made.";
}

export function describeBackups(context: Context): string {
  const { backup_dir } = settingsOf(context.db);
  const daily = backup_dir ? `Daily backups go to ${backup_dir}.` : "Daily backups are off.";
  return `${daily} ${describeLastBackup(context)}`;
}

/** A server that is being tried out is left in peace for its first week. */
function neglectIssue(context: Context): Issues[number] {
  const since = lastBackupAt(context) ?? keyPairsFor(context.db, "oidc")[0]?.createdAt ?? 0;
  return (context.clock() - since > LONGEST_WITHOUT_BACKUP ? warning : off)(
    `${describeBackups(context)} If the database is lost, apps will not recognise anyone.`,
    "Choose a folder for daily backups, on another disk if you can.",
    SET_BACKUP_DIR,
  );
}

export function backupIssue(context: Context): Issues[number] {
  const { backup_dir } = settingsOf(context.db);
  if (!backup_dir) return neglectIssue(context);
  const state = findBackupState(context.db);
  if (state?.folder !== backup_dir) return false;
  const { lastError, dailyAt } = state;
  if (lastError) {
    const issue = warning(
      `The daily backup fails. ${lastError} ${describeLastBackup(context)}`,
      "Mend the cause, or choose another folder. The server tries again within an hour.",
      SET_BACKUP_DIR,
    );
    return alerting("backup", issue, dailyAt === null ? 0 : PATIENCE);
  }
  const late = warning(
    `The daily backup is late. ${describeLastBackup(context)}`,
    "The server makes it while it runs. Check that it does.",
  );
  return dailyAt !== null && context.clock() - dailyAt > DAILY_IS_LATE && alerting("backup", late, PATIENCE);
}
