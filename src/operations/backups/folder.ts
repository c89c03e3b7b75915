// The folder of daily backups. The server works in it only from a process of its own.
import { accessSync, constants, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Context } from "../../context";
import { Draft } from "../../db/drafts";
import { makePrivateFolder } from "../../db/private-files";
import { messageOf, OperatorError } from "../../errors";
import { hashKey } from "../../instance/key-store";
import { keyedHash } from "../../secrets";
import { HOUR, inSeconds, isoTime, SECOND } from "../../time";
import { bytesOf, encrypt } from "./age";
import { expired } from "./expiry";
import { findBackupState } from "./store";
import { writeBackup } from "./write";

export interface Backup {
  file: string;
  madeAt: number;
  /** The names of those that a restored server leaves alone, the newest first. */
  inherited: string[];
}

const DAILY_NAME =
  /^appproxy-(?<hour>.{10}T\d\d)(?<minute>\d\d)(?<second>\d\d)Z(?:-restored-(?<series>\w+))?-\w{8}\.db(?<age>\.age)?(?<draft>(?:\.\d+)?\.unfinished(?:-journal)?)?$/;

export const datedName = (time: number): string => `appproxy-${isoTime(time).replaceAll(":", "")}`;

/** It ends in a mark that only this server's key gives, which tells its files from others' in a shared folder. */
function dailyName({ db }: Context, time: number, series: string | null): string {
  const name = datedName(time) + (series ? `-restored-${series}` : "");
  const mark = Buffer.from(keyedHash(hashKey(db, "token"), "backup", name), "base64url");
  return `${name}-${mark.toString("hex", 0, 4)}.db`;
}

/** What this server, and any restored copy of it, has written there, the newest first. */
function markedFiles(context: Context, folder: string) {
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => {
      const { name } = entry;
      const { hour, minute, second, series = null, age, draft } = name.match(DAILY_NAME)?.groups ?? {};
      const madeAt = Date.parse(`${hour}:${minute}:${second}Z`);
      if (!(entry.isFile() && madeAt > 0 && name.startsWith(dailyName(context, madeAt, series)))) return [];
      return { name, file: join(folder, name), madeAt, series, isEncrypted: !!age, isDraft: !!draft };
    })
    .sort((a, b) => b.madeAt - a.madeAt);
}

export function prepareFolder({ db }: Context, folder: string): void {
  try {
    makePrivateFolder(folder, dirname(db.file));
    accessSync(folder, constants.R_OK | constants.W_OK | constants.X_OK);
  } catch (error) {
    throw new OperatorError(
      `Cannot keep backups in ${folder} (${messageOf(error)}). It must be a folder that the user who runs ` +
        "AppProxy may write in.",
    );
  }
}

async function encryptInPlace({ db }: Context, file: string, recipient: string): Promise<void> {
  using draft = new Draft(`${file}.age`, dirname(db.file));
  await encrypt(bytesOf(file), recipient, draft.path);
  draft.finish();
  rmSync(file);
}

/** Gives the backup of the last hour in place of a new one, if there is such a backup. */
export async function makeDailyBackup(context: Context, folder: string, days: number): Promise<Backup> {
  const { series = null, recipient = null, keySetAt } = findBackupState(context.db) ?? {};
  // In whole seconds, as in the name.
  const now = inSeconds(context.clock()) * SECOND;
  // A restored server may be a trial beside the original, so it touches only what it has written itself.
  const isOwn = (one: { series: string | null }) => series === null || one.series === series;
  const own = () => markedFiles(context, folder).filter(isOwn);

  function deleteExpired() {
    const { drafts = [], whole = [] } = Object.groupBy(own(), ({ isDraft }) =>
      isDraft ? "drafts" : "whole",
    );
    // Series by series, so that a trial's backups never count as the original's last few.
    const { present = [], other = [] } = Object.groupBy(whole, (one) =>
      one.series === series ? "present" : "other",
    );
    const doomed = [
      ...expired(present, now, days),
      ...expired(whole, now, days).filter((one) => other.includes(one)),
    ];
    for (const { file } of [...doomed, ...drafts]) rmSync(file, { force: true });
  }

  prepareFolder(context, folder);
  // First, since the room that this frees may be what the new one needs.
  deleteExpired();
  const recent = own().find(
    (one) =>
      one.series === series &&
      one.isEncrypted === (recipient !== null) &&
      one.madeAt > Math.max(now - HOUR, Math.min(keySetAt ?? 0, now)) &&
      one.madeAt <= now,
  );
  const file = recent?.file ?? join(folder, dailyName(context, now, series) + (recipient ? ".age" : ""));
  if (!recent) await writeBackup(context.db, file, recipient);
  if (recipient) {
    for (const one of own()) if (!one.isEncrypted) await encryptInPlace(context, one.file, recipient);
  }
  deleteExpired();
  const inherited = markedFiles(context, folder).filter((one) => !isOwn(one) && !one.isDraft);
  return { file, madeAt: recent?.madeAt ?? now, inherited: inherited.map(({ name }) => name) };
}
