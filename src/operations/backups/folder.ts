// The folder of daily backups. The server works in it only from a process of its own.
import { accessSync, constants, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../../context";
import { backUp } from "../../db/upkeep";
import { messageOf, OperatorError } from "../../errors";
import { hashKey } from "../../instance/key-store";
import { keyedHash } from "../../secrets";
import { DAY, HOUR, inSeconds, isoTime, SECOND } from "../../time";

export interface Backup {
  file: string;
  madeAt: number;
}

const UNFINISHED = ".unfinished";

export const datedName = (time: number): string => `appproxy-${isoTime(time).replaceAll(":", "")}`;

/**
 * The name ends in a mark that only this server's key gives. That tells its own files from everyone else's, also
 * after a restore, and in a folder that another server shares.
 */
function dailyName({ db }: Context, time: number): string {
  const mark = Buffer.from(keyedHash(hashKey(db, "token"), "backup", datedName(time)), "base64url");
  return `${datedName(time)}-${mark.toString("hex", 0, 4)}.db`;
}

/** This server's files that have the ending after their usual name, the newest first. */
function ownFiles(context: Context, folder: string, ending = ""): Backup[] {
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => {
      const madeAt = Date.parse(entry.name.replace(/^appproxy-(.{10}T\d\d)(\d\d)(\d\dZ)-.*/, "$1:$2:$3"));
      const isOurs = entry.isFile() && madeAt > 0 && entry.name === dailyName(context, madeAt) + ending;
      return isOurs ? { file: join(folder, entry.name), madeAt } : [];
    })
    .sort((a, b) => b.madeAt - a.madeAt);
}

/** The newest is kept however old it is, until there is a newer one. */
function deleteExpired(context: Context, folder: string, days: number): void {
  const expired = ownFiles(context, folder)
    .slice(1)
    .filter(({ madeAt }) => context.clock() - madeAt >= days * DAY);
  for (const { file } of [...expired, ...ownFiles(context, folder, UNFINISHED)]) {
    for (const journal of ["-journal", ""]) rmSync(file + journal, { force: true });
  }
}

export function prepareFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.R_OK | constants.W_OK | constants.X_OK);
  } catch (error) {
    throw new OperatorError(
      `Cannot keep backups in ${folder} (${messageOf(error)}). It must be a folder that the user who runs ` +
        "AppProxy may write in.",
    );
  }
}

/** Gives the backup of the last hour in place of a new one, if there is such a backup. */
export function makeDailyBackup(context: Context, folder: string, days: number): Backup {
  // In whole seconds, as in the name.
  const now = inSeconds(context.clock()) * SECOND;
  prepareFolder(folder);
  // First, since the room that this frees may be what the new one needs.
  deleteExpired(context, folder, days);
  const recent = ownFiles(context, folder).find(({ madeAt }) => madeAt <= now && now - madeAt < HOUR);
  if (recent) return recent;

  const file = join(folder, dailyName(context, now));
  backUp(context.db, file);
  deleteExpired(context, folder, days);
  return { file, madeAt: now };
}
