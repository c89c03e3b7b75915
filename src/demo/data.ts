// The demo's data folder, which is never a real instance's.
import { Database } from "bun:sqlite";
import { existsSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type Db, databaseFile, isInUse, openDatabase, PATIENCE } from "../db/database";
import { messageOf, OperatorError, refuseProblems } from "../errors";
import { DEMO_MARK, markAsDemo } from "../instance/demo-mark";
import { storeSetting } from "../instance/settings-store";
import { initialize } from "../operations/instance/init";
import { PATHS } from "../paths";

const ANOTHER_FOLDER = "Nothing was changed. Give the demo a folder of its own with --data.";

/** Not through `openDatabase`, which would bring a real instance's data to this version's format. */
function checkIsIdleDemo(file: string): void {
  let mark: unknown;
  try {
    using sqlite = new Database(file, { readwrite: true });
    mark = sqlite.query("SELECT value FROM settings WHERE key = ?").get(DEMO_MARK);
  } catch (error) {
    throw new OperatorError(
      `${file} cannot be read as a demo's data (${messageOf(error)}). ${ANOTHER_FOLDER}`,
    );
  }
  if (!mark) {
    throw new OperatorError(
      `${file} is a real server's data, and the demo would let anyone sign in to it. ${ANOTHER_FOLDER}`,
      "conflict",
    );
  }
  if (isInUse(file)) {
    throw new OperatorError(`${file} is in use, most likely by another demo. ${ANOTHER_FOLDER}`, "conflict");
  }
}

/** It is marked before it gets its name, so that a kill leaves no demo that passes for a real instance. */
async function create(folder: string, url: string): Promise<void> {
  const draft = join(folder, `new-${process.pid}`);
  try {
    await initialize(draft, { url: "http://localhost", name: "AppProxy demo" }, Date.now);
    const db = openDatabase(databaseFile(draft), Date.now());
    await db.change(() => {
      markAsDemo(db, url);
      storeSetting(db, "entity_id", url + PATHS.metadata);
    });
    db.sqlite.run("PRAGMA journal_mode = DELETE");
    db.close();
    renameSync(databaseFile(draft), databaseFile(folder));
  } finally {
    if (existsSync(draft)) rmSync(draft, { recursive: true });
  }
}

function throwawayFolder(): string {
  try {
    const folder = mkdtempSync(join(tmpdir(), "appproxy-demo-"));
    process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
    return folder;
  } catch (error) {
    throw new OperatorError(
      `Cannot make a temporary folder (${messageOf(error)}). Give a folder with --data.`,
    );
  }
}

export async function openDemoData(
  kept: string | undefined,
  url: string,
): Promise<{ folder: string; db: Db }> {
  refuseProblems([kept === "" && "--data cannot be empty. Leave it out for data that is thrown away."]);
  const folder = kept ? resolve(kept) : throwawayFolder();
  const file = databaseFile(folder);
  if (existsSync(file)) checkIsIdleDemo(file);
  else await create(folder, url);
  const db = openDatabase(file, Date.now(), PATIENCE.request);
  // Past the setting's own check, which refuses plain http to other machines.
  await db.change(() => storeSetting(db, "url", url));
  return { folder, db };
}
