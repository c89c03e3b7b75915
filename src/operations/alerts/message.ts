import type { Settings } from "../../instance/settings";
import { PATHS } from "../../paths";
import { isoTime } from "../../time";
import { withCommand } from "../fix-command";
import type { Change } from "./troubles";

export interface Message {
  subject: string;
  body: string;
}

/** What came of sending one. A delivered mail has a cause if some of its recipients were refused. */
export interface Outcome {
  delivered: boolean;
  cause: string | null;
}

/** One message for all that changes at once, short enough for any chat service. */
const MAX_LISTED = 8;

/** Names and causes come from other people, who must not add lines of their own. */
const oneLine = (text: string) => text.replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ").trim();

/**
 * A cause may repeat a stranger's request, and chat and mail programs make a link of anything like an address or a
 * domain. Nothing marks which words are the stranger's, so this is done to all of them.
 */
const withoutLinks = (text: string) =>
  text
    .replaceAll("://", "[:]//")
    .replace(/(?<=\S)[.。．｡](?=[\p{L}\p{Cf}\p{So}])|(?<=\d\.\d+\.\d+)\.(?=\d)/gu, "[.]");

const shortened = (text: string, length: number) =>
  text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;

function headline({ trouble, news }: Change): string {
  const level = trouble.level === "error" ? "Error" : "Warning";
  const label = { began: level, worsened: "Now an error", ended: "Resolved, no longer so" }[news];
  return `${label}: ${withoutLinks(oneLine(trouble.message))}`;
}

function paragraph(change: Change): string {
  const { advice, fix } = change.trouble;
  const whatToDo = change.news === "ended" ? "" : `\nWhat to do: ${oneLine(withCommand(advice, fix))}`;
  return headline(change) + whatToDo;
}

const signed = ({ name, url }: Settings, now: number, title: string, paragraphs: string[]): Message => ({
  subject: shortened(`${name}: ${title}`, 150),
  body: [...paragraphs, `${name}, ${isoTime(now)}\n${url}${PATHS.admin}/health`].join("\n\n"),
});

/** Cuts the end of the text, where the least urgent is, but keeps the signature with its link. */
export function shortenedUntil(message: Message, fits: (message: Message) => boolean): Message {
  const end = message.body.lastIndexOf("\n\n");
  const [text, signature] = [message.body.slice(0, end), message.body.slice(end)];
  let short = message;
  for (let length = text.length; !fits(short) && length > 1; ) {
    length = Math.max(Math.floor(length * 0.9), 1);
    short = { ...message, body: shortened(text, length) + signature };
  }
  return short;
}

const urgency = ({ trouble, news }: Change) => (news === "ended" ? 0 : trouble.level === "error" ? 2 : 1);

export function alertMessage(settings: Settings, changes: Change[], now: number): Message {
  const listed = changes.toSorted((a, b) => urgency(b) - urgency(a)).slice(0, MAX_LISTED);
  const more = changes.length - listed.length;
  const title = listed.map(headline)[0]?.split(/\.(?: |$)/)[0] ?? "";
  return signed(settings, now, changes.length > 1 ? `${changes.length} changes. ${title}` : title, [
    ...listed.map(paragraph),
    ...(more > 0 ? [`And ${more} more. The Health page shows all that remains.`] : []),
  ]);
}

export const testMessage = (settings: Settings, now: number): Message =>
  signed(settings, now, "Test alert", [
    "This is a test alert. You will get one message when something goes wrong, and one when it is over.",
  ]);
