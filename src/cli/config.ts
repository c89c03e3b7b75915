import { homedir } from "node:os";
import { resolve } from "node:path";
import type { Command } from "commander";
import { OperatorError, refuseProblems } from "../errors";
import { SETTING_KEYS, SETTINGS, type SettingKey, settingProblem } from "../instance/settings";
import { backUpIfDue } from "../operations/backups/daily";
import { prepareFolder } from "../operations/backups/folder";
import { backupKeyOf } from "../operations/backups/store";
import { CONSEQUENCES, changeSettings, showSettings } from "../operations/instance/settings";
import type { Operator } from "../operations/operator";
import { table } from "./output";
import { run } from "./run";

/** The server has another working folder, and a shell leaves a quoted ~ as it is. */
const fullPath = (typed: string) => resolve(typed.replace(/^~(?=$|[/\\])/, () => homedir()));

function usableFolder(operator: Operator, typed: string): string {
  if (process.platform !== "win32" && /^[a-z]:|\\/i.test(typed)) {
    throw new OperatorError(
      `${typed} is a Windows path, and this machine does not run Windows. Give a folder such as ` +
        "/var/backups/appproxy. Mount a Windows share as a folder first.",
    );
  }
  if (/^[a-z][\w+.-]+:\/\//i.test(typed)) {
    throw new OperatorError(
      "backup_dir must be a folder on this machine. Mount other storage as a folder first.",
    );
  }
  const folder = fullPath(typed);
  refuseProblems([settingProblem("backup_dir", folder)]);
  prepareFolder(operator, folder);
  return folder;
}

async function makeFirstBackup(operator: Operator): Promise<string> {
  const outcome = await backUpIfDue(operator, "command");
  if (outcome && "error" in outcome) {
    throw new OperatorError(`The folder is set, but the first backup failed. ${outcome.error}`);
  }
  const first = outcome ? `Wrote ${outcome.file}. ` : "";
  const care = backupKeyOf(operator.db)
    ? "It is encrypted to your backup key."
    : "It holds the keys and pupils' data, so encrypt it: appproxy backup-key";
  return `${first}The server makes a backup there every day. ${care}`;
}

async function set(typedKey: string, typed: string, { confirmSubChange = false }, command: Command) {
  const key = typedKey.toLowerCase().replaceAll("-", "_") as SettingKey;
  const startsBackups = key === "backup_dir" && typed.trim() !== "";
  let note = CONSEQUENCES[key] ?? "";
  async function change(operator: Operator) {
    const value = startsBackups ? usableFolder(operator, typed.trim()) : typed;
    const settings = await changeSettings(
      operator,
      { [key]: value },
      { confirmSubChange, atCommandLine: true },
    );
    if (startsBackups) note = await makeFirstBackup(operator);
    return settings;
  }
  await run(command, change, (settings) => `${key} = ${settings[key]}\n${note}`.trim());
}

export function addConfigCommands(program: Command): void {
  const config = program.command("config").description("see and change settings");
  config
    .command("show")
    .description("list the settings")
    .action((_, command) =>
      run(command, showSettings, (settings) =>
        SETTING_KEYS.map((key) => `${key} = ${settings[key]}\n    ${SETTINGS[key].help}`).join("\n"),
      ),
    );
  config
    .command("set <key> <value>")
    .description('change a setting; "" empties it')
    .option("--confirm-sub-change", "allow a new entity_id that gives people a new sub")
    .addHelpText(
      "after",
      `\nSettings:\n${table(SETTING_KEYS.map((key) => [`  ${key}`, SETTINGS[key].help]))}`,
    )
    .action(set);
}
