import type { Context } from "../../../context";
import { keyPairsFor } from "../../../instance/key-store";
import { settingsOf } from "../../../instance/settings";
import { DAY, describeDuration, HOUR, MINUTE } from "../../../time";
import { lastBackupAt } from "../../backups/backup";
import { backupKeyOf, findBackupState } from "../../backups/store";
import { SET_BACKUP_DIR } from "../../instance/settings";
import { alerting, type Issues, off, warning } from "../findings";

const LONGEST_WITHOUT_BACKUP = 7 * DAY;
const DAILY_IS_LATE = DAY + 6 * HOUR;
/** Long enough for several more tries, and for a network disk to come back. */
const PATIENCE = 30 * MINUTE;

function describeLastBackup(context: Context): string {
  const last = lastBackupAt(context);
  return last
    ? `The last backup was made ${describeDuration(context.clock() - last)} ago.`
    : "No backup has been made.";
}

export function describeBackups(context: Context): string {
  const { backup_dir } = settingsOf(context.db);
  const form = backupKeyOf(context.db) ? "encrypted" : "not encrypted";
  const daily = backup_dir ? `Daily backups go to ${backup_dir}, ${form}.` : "Daily backups are off.";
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

function inheritedIssue(folder: string, names: string[]): Issues[number] {
  const which = names.length > 2 ? `${names.at(-1)} to ${names[0]}` : names.toReversed().join(" and ");
  return (
    names.length > 0 &&
    warning(
      "This server was restored from a backup, so it does not delete the original's daily backups in " +
        `${folder}: ${which}.`,
      "If it has taken the original's place, let it delete them when they are old. If it is a trial, stop it " +
        "when you are done.",
      { action: "check_health", values: { resume_pruning: true } },
    )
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
  const isLate = dailyAt !== null && context.clock() - dailyAt > DAILY_IS_LATE;
  return isLate ? alerting("backup", late, PATIENCE) : inheritedIssue(backup_dir, state.inherited ?? []);
}
