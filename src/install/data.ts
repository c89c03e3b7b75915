// The installed database: making it, moving one in, and upgrading it.
import { renameSync } from "node:fs";
import { dirname } from "node:path";
import { databaseFile, openDatabase } from "../db/database";
import { copyDatabase } from "../db/migrations";
import { integrityProblems } from "../db/upkeep";
import { OperatorError } from "../errors";
import { peek } from "../instance/peek";
import { noLog } from "../log";
import { initialize } from "../operations/instance/init";
import { changeSettings } from "../operations/instance/settings";
import type { Operator } from "../operations/operator";
import { checkUnused } from "./checks";
import { BACKUPS, DATA, USER } from "./places";
import type { Plan } from "./plan";
import { asServiceUser, execute } from "./system";

const DATABASE = databaseFile(DATA);

export function withData<T>(work: (operator: Operator) => T | Promise<T>): Promise<T> {
  return asServiceUser(async () => {
    using db = openDatabase(DATABASE, Date.now());
    return await work({ db, clock: Date.now, log: noLog, actor: "command line" });
  });
}

/** The original is renamed, so that no command and no server goes on with it. */
function moveIn(file: string): void {
  checkUnused(file);
  peek(file, ({ sqlite }) => copyDatabase(sqlite, DATABASE));
  renameSync(file, `${file}.moved`);
  execute("sync", dirname(file));
}

export async function placeData({ initial, moveFrom }: Plan): Promise<void> {
  execute("install", "-d", "-o", USER, "-g", execute("id", "-g", USER), "-m", "700", DATA, BACKUPS);
  if (moveFrom) moveIn(moveFrom);
  // Root may have restored a backup here, or made the first backups.
  execute("chown", "-RH", "--no-dereference", "--from=0", `${USER}:`, DATA, BACKUPS);
  if (initial) await asServiceUser(() => initialize(DATA, initial, Date.now));
}

/** Opening it brings it to this version's format. */
export function upgradeData({ defaults }: Plan): Promise<void> {
  return withData(async (operator) => {
    const [problem] = integrityProblems(operator.db.sqlite);
    if (problem)
      throw new OperatorError(`The database is damaged (${problem}).`, "invalid", { action: "restore" });
    await changeSettings(operator, defaults, { atCommandLine: true });
  });
}
