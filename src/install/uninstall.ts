import { existsSync, rmSync } from "node:fs";
import { databaseFile } from "../db/database";
import { OperatorError } from "../errors";
import { peekSettings } from "../instance/peek";
import { BACKUPS, DATA, ENVIRONMENT, EXECUTABLE, SERVICE, UNIT } from "./places";
import { forgetPrevious } from "./previous";
import { execute } from "./system";

function backupDir(): string {
  try {
    return peekSettings(databaseFile(DATA)).backup_dir;
  } catch {
    // A damaged or newer database must not stand in the way.
    return "";
  }
}

/** The user stays too, since the data is theirs. */
export function uninstall(): { removed: string[]; kept: string[] } {
  if (!existsSync(UNIT)) {
    throw new OperatorError(`AppProxy is not installed as a service: there is no ${UNIT}.`, "not_found");
  }
  execute("systemctl", "disable", "--now", SERVICE);
  forgetPrevious();
  const removed = [EXECUTABLE, UNIT].filter(existsSync);
  for (const file of removed) rmSync(file);
  execute("systemctl", "daemon-reload");
  return {
    removed,
    kept: [...new Set([DATA, BACKUPS, backupDir(), ENVIRONMENT, `${UNIT}.d`])].filter(existsSync),
  };
}
