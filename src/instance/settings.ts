import { type Db, remembered } from "../db/database";
import { quoted } from "../errors";
import {
  alertFormat,
  color,
  Expected,
  email,
  emails,
  entityId,
  folder,
  language,
  line,
  link,
  mailHost,
  networks,
  onOrOff,
  publicUrl,
  requiredLine,
  smtpUrl,
  subjectIdRequirement,
  uris,
  webhookUrl,
  wholeNumber,
} from "./settings-readers";
import { storedSettings, storeSetting } from "./settings-store";

interface Definition<T> {
  help: string;
  fallback: string;
  /** Throws what the value must be. */
  read: (text: string) => T;
  /** Never shown once it is set, and never quoted in an error. */
  isSecret?: boolean;
}

const define = <T>(help: string, read: (text: string) => T, fallback = ""): Definition<T> => ({
  help,
  read,
  fallback,
});

const secret = (help: string, read: (text: string) => string): Definition<string> => ({
  ...define(help, read),
  isSecret: true,
});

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
  security_contact: define("E-mail address for security incidents, if the federation asks for one.", email),
  entity_categories: define("Categories that the federation has granted the service, as URIs.", uris),
  subject_id_req: define(
    "The identifier that metadata asks schools for: subject-id, pairwise-id, any or none.",
    subjectIdRequirement,
  ),
  saml_key_months: define(
    "How long the certificate of the next new SAML key lasts.",
    wholeNumber(3, 240),
    "120",
  ),
  privacy_url: define("Where the privacy statement is.", link),
  privacy_page: define("on publishes /privacy, which lists your apps and what is stored.", onOrOff, "off"),
  language: define("Language for browsers that ask for neither Swedish nor English.", language, "en"),
  accent_color: define("The colour of buttons and links on the pupils' pages, such as #1a5fb4.", color),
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
  alert_webhook: secret("Where alerts are posted, such as a chat channel's webhook.", webhookUrl),
  alert_format: define(
    "What the webhook is sent: teams, slack, google-chat, discord, ntfy or json. With auto, it follows the address.",
    alertFormat,
    "auto",
  ),
  alert_email: define("Who gets alerts by e-mail. Put commas between several addresses.", emails),
  smtp_host: define(
    "The mail server for alerts, as HOST or HOST:PORT. The port defaults to 587, or 25 without a user.",
    mailHost,
  ),
  smtp_user: define("The user name at the mail server, if it wants one.", line),
  smtp_password: secret("That user's password, as it is. A new mail server needs it again.", line),
  smtp_url: secret("Those three in one, as smtp://USER:PASSWORD@HOST:587 or smtps://…:465.", smtpUrl),
  alert_sender: define(
    "The address that alerts come from. Defaults to the mail server's user, or else the first recipient.",
    email,
  ),
  backup_dir: define("The folder that gets a backup every day.", folder),
  backup_days: define("How many days a daily backup is kept.", wholeNumber(1, 3650), "14"),
};

export type SettingKey = keyof typeof SETTINGS;
export type Settings = { [Key in SettingKey]: ReturnType<(typeof SETTINGS)[Key]["read"]> };

export const SETTING_KEYS = Object.keys(SETTINGS) as SettingKey[];

/** A text that an earlier version accepted stays in use, even if it could not be typed today. */
function readStored(key: SettingKey, text: string) {
  try {
    return SETTINGS[key].read(text);
  } catch (error) {
    if (error instanceof Expected && text !== "") return text;
    throw error;
  }
}

export const settingsOf = remembered((db): Settings => {
  const stored = storedSettings(db);
  const read = (key: SettingKey) => readStored(key, stored.get(key) ?? SETTINGS[key].fallback);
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
    if (SETTINGS[key as SettingKey].isSecret) return `${key} must be ${error.message}.`;
    return `${key} cannot be ${quoted(text)}. It must be ${error.message}.`;
  }
}

export function saveSetting(db: Db, key: SettingKey, text: string): void {
  storeSetting(db, key, String(SETTINGS[key].read(text.trim())));
}
