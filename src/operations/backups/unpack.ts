import { Database } from "bun:sqlite";
import { createReadStream, createWriteStream, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { applyMigrations, checkFormat } from "../../db/migrations";
import { makePrivateFile } from "../../db/private-files";
import { integrityProblems } from "../../db/upkeep";
import { messageOf, OperatorError } from "../../errors";
import { decrypt, isEncrypted } from "./age";

/** A database that another program copied has its newest writes in the journal beside it. */
async function copyWithJournal(backup: string, draft: string): Promise<void> {
  const suffixes = ["", "-wal", "-journal"].filter((suffix) => existsSync(backup + suffix));
  const stamps = () => suffixes.map((suffix) => statSync(backup + suffix).mtimeMs).join();
  const before = stamps();
  for (const suffix of suffixes) {
    if (suffix) makePrivateFile(draft + suffix, dirname(draft));
    await pipeline(createReadStream(backup + suffix), createWriteStream(draft + suffix));
  }
  if (stamps() === before) return;
  throw new OperatorError(
    `${backup} was written to while it was read. Stop the program that uses it, or give a file made by ` +
      '"appproxy backup". Nothing was changed.',
  );
}

function checkAndMigrate(draft: string, backup: string): void {
  const refuse = (cause: string) => new OperatorError(`${backup} ${cause} Nothing was changed.`);
  using sqlite = new Database(draft, { readwrite: true });
  try {
    if (checkFormat(sqlite) === 0) throw refuse('is empty. Give a file made by "appproxy backup".');
  } catch (error) {
    if (error instanceof OperatorError) {
      throw new OperatorError(error.message.replace(draft, () => backup));
    }
    throw refuse(
      `is not an AppProxy backup, or is damaged (${messageOf(error)}). Give a file made by "appproxy backup".`,
    );
  }
  const [problem] = integrityProblems(sqlite);
  if (problem) throw refuse(`is damaged (${problem}). Use an earlier backup.`);
  applyMigrations(sqlite);
}

/**
 * Fills the draft with the backup's data, checked and in the current format. The backup is only read. Gives the
 * public half of the key that opened it, if that is known.
 */
export async function unpack(backup: string, keyFile: string | undefined, draft: string) {
  let recipient: string | undefined;
  try {
    if (await isEncrypted(backup)) recipient = await decrypt(backup, keyFile, draft);
    else await copyWithJournal(backup, draft);
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(
      `Cannot copy ${backup} (${messageOf(error)}). Check that you may read it, and that the disk has room.`,
    );
  }
  checkAndMigrate(draft, backup);
  return recipient;
}
