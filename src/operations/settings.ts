import type { Context } from "../context";
import { refuseProblems } from "../errors";
import {
  type SettingKey,
  type Settings,
  saveSetting,
  settingProblem,
  settingsOf,
} from "../instance/settings";
import { type Operator, recordChange } from "./operator";

/** What else must change, for the settings that others have copied. */
export const CONSEQUENCES: Partial<Record<SettingKey, string>> = {
  url: "Apps must be given the new issuer, and schools or the federation the new metadata.",
  entity_id:
    "Schools or the federation must be given the new metadata. Where an IdP makes its identifier for each " +
    "service (pairwise-id, persistent NameID), people get a new sub.",
};

export const showSettings = ({ db }: Context): Settings => settingsOf(db);

/** All of them, or none if one is wrong. */
export function changeSettings(
  operator: Operator,
  values: Record<string, string | number | string[]>,
): Promise<Settings> {
  const { db } = operator;
  const entries = Object.entries(values).map(([key, value]) => [key as SettingKey, String(value)] as const);
  return db.change(() => {
    refuseProblems(entries.map(([key, text]) => settingProblem(key, text)));
    const before = settingsOf(db);
    for (const [key, text] of entries) saveSetting(db, key, text);
    const after = settingsOf(db);
    for (const [key] of entries.filter(([key]) => !Bun.deepEquals(before[key], after[key]))) {
      recordChange(
        operator,
        "setting_changed",
        `Changed ${key} from ${JSON.stringify(before[key])} to ${JSON.stringify(after[key])}.`,
      );
    }
    return after;
  });
}
