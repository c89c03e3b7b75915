import { shellWord } from "../errors";
import { commandFor, type Fix, type FixAction } from "../fix";
import { APP_SETTINGS } from "./apps/settings";
import type { Described } from "./declared/setting";
import { SCHOOL_SETTINGS } from "./schools/settings";

/** The declared settings that a fix of each kind may name. */
export const DECLARED: Partial<Record<FixAction, Record<string, Described>>> = {
  add_app: APP_SETTINGS,
  update_app: APP_SETTINGS,
  add_school: SCHOOL_SETTINGS,
  update_school: SCHOOL_SETTINGS,
};

/** A setting's flag, and a placeholder for its value. One that is not declared is named as in the API. */
function flagOf(action: FixAction, name: string): [flag: string, placeholder: string] {
  if (action === "change_settings") return [name, "VALUE"];
  const [flag = `--${name.replaceAll("_", "-")}`, value = name] =
    DECLARED[action]?.[name]?.flag.split(" ") ?? [];
  return [flag, value.replace(/[<>]/g, "").replaceAll("-", "_").toUpperCase()];
}

function flagsFor({ action, values = {}, ask = [] }: Fix): string[] {
  const known = Object.entries(values).flatMap(([name, value]) => {
    const [flag] = flagOf(action, name);
    if (typeof value === "boolean") return value ? flag : flag.replace("--", "--no-");
    const items = [value].flat().map(String);
    return (items.length > 0 || ask.includes(name) ? items : [""]).map(
      (item) => `${flag} ${shellWord(item)}`,
    );
  });
  return [...known, ...ask.map((name) => flagOf(action, name).join(" "))];
}

/** The fix as a sentence for someone at a shell. Words in capitals are for them to fill in. */
export function commandAdvice(fix: Fix): string {
  if (fix.action === "repeat") return `Run the command again with: ${flagsFor(fix).join(" ")}`;
  const command = commandFor(fix.action);
  if (!command) return 'Try a test sign-in in the console. "appproxy admin link" prints the way in.';
  const words = fix.id === undefined ? [command] : [command.replace(/ [A-Z_]+$/, ""), shellWord(fix.id)];
  return `Run: appproxy ${[...words, ...flagsFor(fix)].join(" ")}`;
}

export const withCommand = (text: string, fix: Fix | null | undefined, separator = " "): string =>
  fix ? text + separator + commandAdvice(fix) : text;
