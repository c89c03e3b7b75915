import { Database } from "bun:sqlite";
import { dirname } from "node:path";
import type { Db } from "../../db/database";
import { Draft } from "../../db/drafts";
import { takeSnapshot } from "../../db/snapshot";
import { integrityProblems } from "../../db/upkeep";
import { messageOf, OperatorError, Unavailable } from "../../errors";
import { encrypt } from "./age";

function checkIsSound(sqlite: Database): void {
  const [fault] = integrityProblems(sqlite);
  if (!fault) return;
  const message = `The backup was damaged when it was checked (${fault}), so it was not kept.`;
  throw new OperatorError(message, "invalid", { action: "check_health" });
}

function writePlain(db: Db, into: string): void {
  db.sqlite.run("VACUUM INTO ?", [into]);
  using copy = new Database(into, { readonly: true });
  checkIsSound(copy);
}

async function writeEncrypted(db: Db, recipient: string, into: string): Promise<void> {
  using snapshot = takeSnapshot(db);
  checkIsSound(snapshot.reader);
  await encrypt(snapshot.bytes, recipient, into);
}

/** Checked as `restore` would check it. The file is whole or absent. Only for a job. */
export async function writeBackup(db: Db, file: string, recipient: string | null): Promise<void> {
  try {
    using draft = new Draft(file, dirname(db.file));
    if (recipient) await writeEncrypted(db, recipient, draft.path);
    else writePlain(db, draft.path);
    draft.finish();
  } catch (error) {
    if (error instanceof OperatorError || error instanceof Unavailable) throw error;
    throw new OperatorError(
      `Cannot write the backup in ${dirname(file)}: ${messageOf(error)}. Check that the folder exists, has room, ` +
        "and may be written by the user who runs AppProxy.",
    );
  }
}
