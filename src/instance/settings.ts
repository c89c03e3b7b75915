import { isIP } from "node:net";
import { type Db, remembered } from "../db/database";
import { quoted } from "../errors";
import { isSecureUrl } from "../urls";
import { storedSettings, storeSetting } from "./settings-store";

interface Definition<T> {
  help: string;
  fallback: string;
  /** Throws what the value must be. */
  read: (text: string) => T;
}

const define = <T>(help: string, read: (text: string) => T, fallback = ""): Definition<T> => ({
  help,
  read,
  fallback,
});

class Expected extends Error {}

function expect(holds: boolean, expectation: string): void {
  if (!holds) throw new Expected(expectation);
}

function line(text: string): string {
  expect(text.length <= 500 && !/\p{Cc}/u.test(text), "one line of at most 500 characters");
  return text;
}

function requiredLine(text: string): string {
  expect(text !== "", "some text, not empty");
  return line(text);
}

function publicUrl(text: string): string {
  expect(isSecureUrl(text), "an https address such as https://login.school.example (http only on localhost)");
  const url = new URL(text);
  expect(!/[?#]/.test(text) && !url.username && !url.password, "an address without ?, # or a user name");
  expect(/^(\/[\w.~-]+)*\/*$/.test(url.pathname), "an address whose path has only a-z, 0-9 and . _ ~ -");
  return url.origin + url.pathname.replace(/\/+$/, "");
}

function entityId(text: string): string {
  expect(/^[a-z][a-z0-9+.-]*:[!-~]{1,1000}$/i.test(text), "a URI such as https://login.school.example/sp");
  return text;
}

function link(text: string): string {
  expect(text === "" || (isSecureUrl(text) && !text.includes("#")), "an https address, or empty");
  return text && new URL(text).href;
}

function email(text: string): string {
  expect(/^([^\s@:<>]+@[^\s@<>]+)?$/.test(text), "an e-mail address such as it@school.example, or empty");
  return line(text);
}

const wholeNumber = (least: number, most: number) => (text: string) => {
  expect(/^\d+$/.test(text) && +text >= least && +text <= most, `a whole number from ${least} to ${most}`);
  return Number(text);
};

function language(text: string): "sv" | "en" {
  expect(text === "sv" || text === "en", "sv or en");
  return text as "sv" | "en";
}

function networks(text: string): string[] {
  const list = text.split(/[\s,]+/).filter(Boolean);
  for (const network of list) {
    const [, address = "", bits = "0"] = network.match(/^([^/]+)(?:\/(\d+))?$/) ?? [];
    const isValid = isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
    expect(isValid, "IP addresses or ranges such as 127.0.0.1,10.0.0.0/8, or empty");
  }
  return list;
}

export const MAX_ACCESS_TOKEN_MINUTES = 24 * 60;

export const SETTINGS = {
  url: define("The public address. Apps know it as the issuer.", publicUrl),
  entity_id: define("The name that schools' IdPs know this server by.", entityId),
  name: define("The service's name on pages and in metadata.", requiredLine, "AppProxy"),
  name_en: define("The name in English, if it differs.", line),
  description: define(
    "What the service is, in Swedish, for the federation.",
    requiredLine,
    "Inloggning i appar med skolans konto.",
  ),
  description_en: define(
    "What the service is, in English, for the federation.",
    requiredLine,
    "Sign in to apps with your school account.",
  ),
  organization: define("Who runs the service. Defaults to its name.", line),
  organization_en: define("The organisation in English, if it differs.", line),
  organization_url: define("The organisation's web site. Defaults to the public address.", link),
  contact: define("E-mail address of the technical and administrative contact.", email),
  support_contact: define("E-mail address shown on error pages. Defaults to the technical contact.", email),
  privacy_url: define("Where the privacy statement is.", link),
  language: define("Language for browsers that ask for neither Swedish nor English.", language, "en"),
  discovery_url: define("An external discovery service, used in place of the school picker.", link),
  trusted_proxies: define("Reverse proxies whose X-Forwarded-For header is believed.", networks),
  session_hours: define("How long one sign-in serves other apps in that browser.", wholeNumber(1, 168), "8"),
  access_token_minutes: define(
    "How long access and ID tokens last.",
    wholeNumber(1, MAX_ACCESS_TOKEN_MINUTES),
    "60",
  ),
  audit_retention_days: define("How long events are kept.", wholeNumber(1, 3650), "30"),
  sign_ins_per_minute: define("Sign-ins that one IP address may start.", wholeNumber(1, 1_000_000), "10000"),
};

export type SettingKey = keyof typeof SETTINGS;
export type Settings = { [Key in SettingKey]: ReturnType<(typeof SETTINGS)[Key]["read"]> };

export const SETTING_KEYS = Object.keys(SETTINGS) as SettingKey[];

export const settingsOf = remembered((db): Settings => {
  const stored = storedSettings(db);
  const read = (key: SettingKey) => SETTINGS[key].read(stored.get(key) ?? SETTINGS[key].fallback);
  return Object.fromEntries(SETTING_KEYS.map((key) => [key, read(key)])) as Settings;
});

/** Every URL that the server writes comes from here, never from a request's Host header. */
export const publicUrlOf = (db: Db, path: string): string => settingsOf(db).url + path;

/** What is wrong with the value, if anything. */
export function settingProblem(key: string, text: string): string | undefined {
  if (!Object.hasOwn(SETTINGS, key)) {
    return `There is no setting ${quoted(key)}. The settings are: ${SETTING_KEYS.join(", ")}.`;
  }
  try {
    SETTINGS[key as SettingKey].read(text.trim());
  } catch (error) {
    if (!(error instanceof Expected)) throw error;
    return `${key} cannot be ${quoted(text)}. It must be ${error.message}.`;
  }
}

export function saveSetting(db: Db, key: SettingKey, text: string): void {
  storeSetting(db, key, String(SETTINGS[key].read(text.trim())));
}
