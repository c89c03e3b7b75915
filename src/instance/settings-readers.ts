// Each reader turns typed text into a setting's value, or throws what the text must be.
import { isIP } from "node:net";
import { isAbsolute, resolve } from "node:path";
import { isSecureUrl } from "../urls";

export class Expected extends Error {}

function expect(holds: unknown, expectation: string): asserts holds {
  if (!holds) throw new Expected(expectation);
}

const items = (text: string) => [...new Set(text.split(/[\s,;]+/).filter(Boolean))];

/** Characters that break a line, turn the text around, or cannot stand in XML. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\ufffe\uffff]/u;

export function line(text: string): string {
  expect(text.length <= 500 && !UNPRINTABLE.test(text), "one line of at most 500 printable characters");
  return text;
}

export function requiredLine(text: string): string {
  expect(text !== "", "some text, not empty");
  return line(text);
}

/** `URL` would drop a tab, turn a backslash into a slash, and take a second address for part of the path. */
function secureUrl(text: string, expectation: string): URL {
  expect(isSecureUrl(text), expectation);
  expect(
    text.length <= 2000 && !/[\s\\\p{Cc}]|[,;]https?:\/\//iu.test(text),
    "one address of at most 2000 characters, without spaces or backslashes",
  );
  return new URL(text);
}

export function publicUrl(text: string): string {
  const url = secureUrl(
    text,
    "an https address such as https://login.school.example (http only on localhost)",
  );
  expect(!/[?#]/.test(text) && !url.username && !url.password, "an address without ?, # or a user name");
  expect(/^(\/[\w.~-]+)*\/*$/.test(url.pathname), "an address whose path has only a-z, 0-9 and . _ ~ -");
  return url.origin + url.pathname.replace(/\/+$/, "");
}

export function entityId(text: string): string {
  expect(/^[a-z][a-z0-9+.-]*:[!-~]{1,1000}$/i.test(text), "a URI such as https://login.school.example/sp");
  return text;
}

export function uris(text: string): string[] {
  const list = items(text);
  expect(
    list.length <= 20 && list.every((uri) => /^[a-z][a-z0-9+.-]*:[!-~]{1,500}$/i.test(uri)),
    "at most 20 URIs such as https://refeds.org/category/personalized, with commas between them, or empty",
  );
  return list;
}

/** SAML V2.0 Subject Identifier Attributes Profile §4.3.1 */
export function subjectIdRequirement(text: string): string {
  expect(/^(subject-id|pairwise-id|any|none|)$/i.test(text), "subject-id, pairwise-id, any, none, or empty");
  return text.toLowerCase();
}

export function link(text: string): string {
  if (text === "") return text;
  const url = secureUrl(text, "an address that begins with https://, or empty");
  expect(!text.includes("#") && !url.username && !url.password, "an address without # or a user name");
  return url.href;
}

export const webhookUrl = (text: string): string =>
  text && secureUrl(text, "an address that begins with https:// (http only on localhost), or empty").href;

const decodes = (text: string) => {
  try {
    return !UNPRINTABLE.test(decodeURIComponent(text));
  } catch {
    return false;
  }
};

export function smtpUrl(text: string): string {
  if (text === "") return text;
  const url = /^smtps?:\/\/[^\s/?#]+\/?$/i.test(text) ? URL.parse(line(text)) : null;
  expect(
    url &&
      /^([\w.-]+|\[.+\])$/.test(url.hostname) &&
      url.port !== "0" &&
      decodes(url.username + url.password),
    "like smtp://USER:PASSWORD@mail.school.example:587 or smtps://…:465, with nothing after the port, or " +
      "empty. In a password, write / as %2F, ? as %3F, # as %23, % as %25 and a space as %20",
  );
  expect(!url.username === !url.password, "an address with both a user name and a password, or neither");
  return url.href;
}

export function mailHost(text: string): string {
  const url = /^([\w.-]+|\[[\da-f:]+\])(:\d+)?$/i.test(text) ? URL.parse(`smtp://${text}`) : null;
  expect(
    text === "" || (url && url.port !== "0"),
    "like smtp.school.example or smtp.school.example:587, or empty",
  );
  return line(text.toLowerCase());
}

export const WEBHOOK_FORMATS = ["teams", "slack", "google-chat", "discord", "ntfy", "json"] as const;

export type AlertFormat = "auto" | (typeof WEBHOOK_FORMATS)[number];

export function alertFormat(text: string): AlertFormat {
  const typed = text.toLowerCase().replace(/[ _]/, "-") || "auto";
  const format = (["auto", ...WEBHOOK_FORMATS] as const).find((name) => name === typed);
  expect(format, `auto, or one of ${WEBHOOK_FORMATS.join(", ")}`);
  return format;
}

const ADDRESS = /^[\p{L}\p{N}.!#$%&'*+/=?^_`{|}~-]+@[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)*$/u;

export function email(text: string): string {
  const address = text.replace(/^mailto:(?=.)/i, "");
  expect(address === "" || ADDRESS.test(address), "an e-mail address such as it@school.example, or empty");
  return line(address);
}

export function emails(text: string): string {
  const addresses = items(text).map((item) => item.replace(/^mailto:/i, ""));
  expect(
    addresses.every((address) => ADDRESS.test(address)),
    "e-mail addresses such as it@school.example, with commas between them, or empty",
  );
  return line(addresses.join(","));
}

export const wholeNumber = (least: number, most: number) => (text: string) => {
  expect(/^\d+$/.test(text) && +text >= least && +text <= most, `a whole number from ${least} to ${most}`);
  return Number(text);
};

export function language(text: string): "sv" | "en" {
  if (/^(sv([-_][a-z]{2})?|swe|swedish|svenska)$/i.test(text)) return "sv";
  expect(/^(en([-_][a-z]{2})?|eng|english|engelska)$/i.test(text), "sv (Swedish) or en (English)");
  return "en";
}

export function onOrOff(text: string): "on" | "off" {
  if (/^(on|yes|true)$/i.test(text)) return "on";
  expect(/^(off|no|false|)$/i.test(text), "on or off");
  return "off";
}

export function color(text: string): string {
  if (text === "") return text;
  const digits = text.match(/^#?([\da-f]{3}|[\da-f]{6})$/i)?.[1]?.toLowerCase();
  expect(digits, "a colour such as #1a5fb4, or empty");
  return `#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`;
}

export function folder(text: string): string {
  expect(text === "" || isAbsolute(text), "a folder's full path, such as /var/backups/appproxy, or empty");
  return line(text && resolve(text));
}

export function networks(text: string): string[] {
  const list = items(text);
  for (const network of list) {
    const [, address = "", bits = "0"] = network.match(/^([^/]+)(?:\/(\d+))?$/) ?? [];
    const isValid = isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
    expect(isValid, "IP addresses or ranges such as 127.0.0.1,10.0.0.0/8, or empty");
  }
  return list;
}
