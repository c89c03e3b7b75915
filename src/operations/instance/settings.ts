import type { Context } from "../../context";
import { OperatorError, refuseProblems } from "../../errors";
import { listIdpSettings } from "../../federation/directory-store";
import type { Fix } from "../../fix";
import type { SubjectSource } from "../../identity/subject";
import {
  SETTING_KEYS,
  SETTINGS,
  type SettingKey,
  type Settings,
  saveSetting,
  settingProblem,
  settingsOf,
} from "../../instance/settings";
import { CONFIRM_SUB_CHANGE } from "../../people/sub-change";
import { type Operator, recordChange } from "../operator";

/** What else must change, for the settings that others have copied. */
export const CONSEQUENCES: Partial<Record<SettingKey, string>> = {
  url: "Apps must be given the new issuer, and schools or the federation the new metadata. If the host name is new, administrators with a passkey need a new invitation.",
  entity_id: "Schools or the federation must be given the new metadata.",
};

export const SET_BACKUP_DIR: Fix = { action: "change_settings", ask: ["backup_dir"] };

/** Sources of `sub` that an IdP may make anew for each service, which it knows by its entity ID. */
const PER_SERVICE: (SubjectSource | null)[] = [
  "pairwise-id",
  "persistent-nameid",
  "eduPersonTargetedID",
  "other-nameid",
];

function checkKeepsSubs({ db }: Context): void {
  const affected = listIdpSettings(db).filter(({ subjectSource }) => PER_SERVICE.includes(subjectSource));
  if (affected.length === 0) return;
  throw new OperatorError(
    `${affected.length} school(s) identify people by a value that is made for this server's entity ID. A new one ` +
      "gives them a new sub, so apps will no longer recognise them. If you mean that, confirm it.",
    "conflict",
    CONFIRM_SUB_CHANGE,
  );
}

/** Stands in for a secret that is set. Sending it back changes nothing. */
const HIDDEN = "(hidden)";

export function showSettings({ db }: Context): Settings {
  const settings = settingsOf(db);
  const secrets = SETTING_KEYS.filter((key) => SETTINGS[key].isSecret && settings[key]);
  return { ...settings, ...Object.fromEntries(secrets.map((key) => [key, HIDDEN])) };
}

type Typed = string | number | string[];

function problemWith(key: SettingKey, value: Typed): string | undefined {
  const isList = key === "trusted_proxies" || key === "alert_email";
  if (Array.isArray(value) && value.length > 1 && !isList) return `${key} takes one value, not a list.`;
  return settingProblem(key, String(value));
}

function describeChange(key: SettingKey, before: Settings, after: Settings): string {
  if (SETTINGS[key].isSecret) return `${after[key] ? "Set" : "Emptied"} ${key}.`;
  return `Changed ${key} from ${JSON.stringify(before[key])} to ${JSON.stringify(after[key])}.`;
}

/** The mail server is given in one of two ways, and the latest counts. A saved password never goes to another server. */
function supersededBy(changes: Partial<Record<SettingKey, Typed>>, before: Settings): SettingKey[] {
  const hostOf = (typed: Typed = "") => String(typed).trim().toLowerCase().replace(/:\d+$/, "");
  const host = hostOf(changes.smtp_host);
  if (!host && String(changes.smtp_url ?? "").trim()) return ["smtp_host", "smtp_user", "smtp_password"];
  const hasMoved = "smtp_host" in changes && before.smtp_host !== "" && host !== hostOf(before.smtp_host);
  return [
    ...(host ? (["smtp_url"] as const) : []),
    ...(hasMoved && !changes.smtp_password ? (["smtp_password"] as const) : []),
  ];
}

/** All of them, or none if one is wrong. */
export function changeSettings(
  operator: Operator,
  values: Record<string, Typed>,
  { confirmSubChange = false, atCommandLine = false } = {},
): Promise<Settings> {
  const { db } = operator;
  return db.change(() => {
    const [before, shown] = [settingsOf(db), showSettings(operator)];
    const entries = (Object.entries(values) as [SettingKey, Typed][]).filter(
      ([key, value]) => !(SETTING_KEYS.includes(key) && String(value) === String(shown[key])),
    );
    refuseProblems(entries.map(([key, value]) => problemWith(key, value)));
    for (const [key, value] of entries) saveSetting(db, key, String(value));
    for (const key of supersededBy(Object.fromEntries(entries), before)) saveSetting(db, key, "");
    const after = settingsOf(db);
    if (after.entity_id !== before.entity_id && !confirmSubChange) checkKeepsSubs(operator);
    // Whoever chooses the folder chooses where the keys and the pupils' data are written.
    if (after.backup_dir !== before.backup_dir && !atCommandLine) {
      throw new OperatorError("The backup folder can only be set on the server.", "invalid", SET_BACKUP_DIR);
    }
    for (const key of SETTING_KEYS.filter((key) => !Bun.deepEquals(before[key], after[key]))) {
      recordChange(operator, "setting_changed", describeChange(key, before, after));
    }
    return showSettings(operator);
  });
}
