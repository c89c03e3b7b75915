import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { findEvents } from "../../audit/store";
import type { Context } from "../../context";
import { OperatorError } from "../../errors";
import { type Operator, recordChange } from "../operator";
import { jobRunner } from "../run-apart";
import { datedName } from "./folder";
import type { backupJobs } from "./jobs";
import { backupKeyOf, findBackupState, saveBackupState } from "./store";

const runApart = jobRunner<typeof backupJobs>();

/** The advice never is to remove what is there: it may be the only backup, or the database itself. */
function checkIsFree(file: string, meansFolder: boolean, freeName: string): void {
  if (!meansFolder && !existsSync(file)) return;
  const isFolder = meansFolder || statSync(file).isDirectory();
  throw new OperatorError(
    isFolder
      ? `${file} is a folder. Name a new file in it.`
      : `${file} already exists, and is never written over. Choose another name.`,
    "conflict",
    { action: "back_up", id: join(isFolder ? file : dirname(file), freeName) },
  );
}

/** Safe while the server runs. */
export async function backUp(
  operator: Operator,
  destination: string,
): Promise<{ file: string; encrypted: boolean }> {
  const { db, clock } = operator;
  const file = resolve(destination);
  const recipient = backupKeyOf(db);
  checkIsFree(file, /[/\\]$/.test(destination), `${datedName(clock())}.db${recipient ? ".age" : ""}`);
  await runApart(operator, "backUp", file, recipient);
  await db.write(() => {
    saveBackupState(db, { lastAt: clock() });
    recordChange(operator, "backup_made", `Made a backup in ${file}.`);
  });
  return { file, encrypted: recipient !== null };
}

/** Earlier versions noted a backup only as an event. */
export function lastBackupAt({ db }: Context): number | undefined {
  return (
    findBackupState(db)?.lastAt ?? findEvents(db, { kind: "change", code: "backup_made", limit: 1 })[0]?.at
  );
}
