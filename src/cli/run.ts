import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { type Db, databaseFile, openDatabase } from "../db/database";
import { OperatorError } from "../errors";
import { DATA as INSTALLED_DATA } from "../install/places";
import { noLog } from "../log";
import type { Operator } from "../operations/operator";
import { isWebUrl } from "../urls";
import { print } from "./output";

export const namedDataDir = (command: Command): string | undefined =>
  command.optsWithGlobals().data || process.env.APPPROXY_DATA || undefined;

export const dataDirOf = (command: Command): string =>
  namedDataDir(command) ?? ["data", INSTALLED_DATA].find(existsSync) ?? "data";

function isMissing(file: string): boolean {
  try {
    return !statSync(file, { throwIfNoEntry: false });
  } catch {
    // A folder that may not be read is reported as that when it is opened.
    return false;
  }
}

export function openData(command: Command, patience?: number): Db {
  const file = databaseFile(dataDirOf(command));
  if (isMissing(file)) {
    const installed = databaseFile(INSTALLED_DATA);
    if (!isMissing(installed)) {
      throw new OperatorError(
        `There is no database at ${file}. For the installed AppProxy, add --data ${INSTALLED_DATA} or run this in another folder.`,
      );
    }
    throw new OperatorError(
      `There is no database at ${file}. Run "appproxy init --url https://…" first, or name the right folder ` +
        "with --data or APPPROXY_DATA. In a container, set APPPROXY_URL for the first start.",
    );
  }
  if (file === databaseFile(INSTALLED_DATA) && !existsSync(file)) {
    throw new OperatorError(`Only root and the service may use ${INSTALLED_DATA}. Run this again with sudo.`);
  }
  return openDatabase(file, Date.now(), patience);
}

/** Runs one operation on the data folder, and prints its result as text or as JSON. */
export async function run<T>(
  command: Command,
  operation: (operator: Operator) => T | Promise<T>,
  describe: (result: T) => string,
  hasFailed?: (result: T) => boolean,
): Promise<void> {
  const db = openData(command);
  const started = performance.now();
  // Progress is shown only once the work has proved to be slow.
  const onProgress = (step: string) => performance.now() - started > 400 && console.error(`${step} …`);
  try {
    const result = await operation({ db, clock: Date.now, log: noLog, actor: "command line", onProgress });
    print(command, result, describe);
    if (hasFailed?.(result)) process.exitCode = 1;
  } finally {
    db.close();
  }
}

/** For an option that may be given more than once. */
export const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

export const fileOrUrl = (text: string): string => (isWebUrl(text) ? text : resolve(text));
