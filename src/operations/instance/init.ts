import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { databaseFile, openDatabase } from "../../db/database";
import { Draft } from "../../db/drafts";
import { messageOf, OperatorError, refuseProblems } from "../../errors";
import { generateOidcKey, generateSamlKey } from "../../instance/key-generation";
import { createHashKeys, insertKeyPair } from "../../instance/key-store";
import { SETTINGS, type SettingKey, saveSetting, settingProblem } from "../../instance/settings";
import { noLog } from "../../log";
import { PATHS } from "../../paths";
import type { Clock } from "../../time";
import { given, recordChange } from "../operator";

export interface InitialSettings {
  url: string;
  name?: string;
  contact?: string;
  entity_id?: string;
  language?: string;
  backup_dir?: string;
}

const alreadySetUp = (file: string) =>
  new OperatorError(
    `${file} already exists, and nothing was changed. To change a setting, use "appproxy config set". ` +
      "To start another server, give another folder with --data.",
    "conflict",
  );

export function checkInitialSettings(dataDir: string, input: InitialSettings): void {
  const file = databaseFile(dataDir);
  if (existsSync(file)) throw alreadySetUp(file);
  refuseProblems(Object.entries(given(input)).map(([key, text]) => settingProblem(key, text)));
}

function draftOf(file: string): Draft {
  const folder = dirname(file);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return new Draft(file, folder);
  } catch (error) {
    throw new OperatorError(
      `Cannot write in ${folder} (${messageOf(error)}). Give a folder that you own with --data` +
        (process.getuid ? `, or give this one to user ${process.getuid()}.` : "."),
    );
  }
}

/** Makes the database and its keys. It appears whole or not at all. */
export async function initialize(dataDir: string, input: InitialSettings, clock: Clock): Promise<void> {
  checkInitialSettings(dataDir, input);
  const file = databaseFile(dataDir);
  const url = SETTINGS.url.read(input.url.trim());
  // The entity ID is stored, not derived, so that it survives a later change of address.
  const values = { entity_id: url + PATHS.metadata, ...given(input) };
  const [oidcKey, samlKey] = await Promise.all([
    generateOidcKey(clock()),
    generateSamlKey(new URL(url).hostname, clock()),
  ]);

  using draft = draftOf(file);
  {
    using db = openDatabase(draft.path, clock());
    await db.change(() => {
      for (const [key, text] of Object.entries(values)) saveSetting(db, key as SettingKey, text);
      createHashKeys(db);
      insertKeyPair(db, { ...oidcKey, purpose: "oidc", state: "active" });
      insertKeyPair(db, { ...samlKey, purpose: "saml", state: "active" });
      recordChange({ db, clock, log: noLog, actor: "command line" }, "initialized", `Set up for ${url}.`);
    });
    // Leaving WAL mode moves everything into the one file.
    db.sqlite.run("PRAGMA journal_mode = DELETE");
  }
  if (existsSync(file)) throw alreadySetUp(file);
  draft.finish();
}
