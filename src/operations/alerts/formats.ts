// What each chat service wants to be sent. Pure.
import type { AlertFormat } from "../../instance/settings-readers";
import { type Message, shortenedUntil } from "./message";

export type FormatName = Exclude<AlertFormat, "auto">;

export interface Post {
  type: string;
  body: string;
  query?: Record<string, string>;
}

interface Format {
  label: string;
  /** Recognises the service's own addresses, as host, path and query. */
  address?: RegExp;
  /** Of the whole body. Bytes are never fewer than characters, so this serves for either kind of limit. */
  maxBytes: number;
  post(message: Message): Post;
}

const json = (body: object): Post => ({ type: "application/json", body: JSON.stringify(body) });

/** RichTextBlock shows its text as it is, where TextBlock would read it as Markdown. */
const adaptiveCard = (text: string) => ({
  $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
  type: "AdaptiveCard",
  version: "1.2",
  body: text.split(/\n+/).map((line) => ({
    type: "RichTextBlock",
    inlines: [
      {
        type: "TextRun",
        text: line,
        ...(/^https?:\/\/\S+$/.test(line) && { selectAction: { type: "Action.OpenUrl", url: line } }),
      },
    ],
  })),
});

const DISCORD_SUPPRESS_EMBEDS = 4;

/** A backslash in an address would become part of it. */
const withoutMarkdown = (text: string) =>
  text.replace(/https?:\/\/\S+|([\\*_~|])/g, (match, mark) => (mark ? `\\${mark}` : match));

export const FORMATS: Record<FormatName, Format> = {
  teams: {
    label: "Microsoft Teams",
    address: /^[^/]+\.(logic\.azure\.com|api\.powerplatform\.com|webhook\.office\.com)\//,
    // Microsoft gives the limit as about 28 KB, with what Teams itself adds. Users report less.
    maxBytes: 20_000,
    post: ({ body }) =>
      json({
        type: "message",
        attachments: [
          {
            contentType: "application/vnd.microsoft.card.adaptive",
            contentUrl: null,
            content: adaptiveCard(body),
          },
        ],
        // For a flow that someone has built to read the plain JSON.
        text: body,
      }),
  },
  slack: {
    label: "Slack",
    address: /^hooks\.slack(-gov)?\.com\/services\//,
    // Slack splits a longer text into several messages.
    maxBytes: 4000,
    post: ({ body }) => json({ text: body.replaceAll("&", "&amp;"), mrkdwn: false, unfurl_links: false }),
  },
  "google-chat": {
    label: "Google Chat",
    address: /^chat\.googleapis\.com\//,
    // The API takes 32,000 bytes, but the app's own messages are at most 4,096 characters.
    maxBytes: 4096,
    post: ({ body }) => json({ text: body }),
  },
  discord: {
    label: "Discord",
    // With /slack at the end, the address takes the plain JSON.
    address: /^([^/]+\.)?discord(app)?\.com\/api\/(v\d+\/)?webhooks\/[^/]+\/[^/]+\/?(\?|$)/,
    maxBytes: 2000,
    post: ({ body }) => ({
      ...json({
        content: withoutMarkdown(body),
        allowed_mentions: { parse: [] },
        flags: DISCORD_SUPPRESS_EMBEDS,
      }),
      // Otherwise Discord answers with success also for a message that it does not save.
      query: { wait: "true" },
    }),
  },
  ntfy: {
    label: "ntfy",
    // An address with a template takes the plain JSON.
    address: /^ntfy\.(?!.*[?&](tpl|template)=)/,
    // From 4,096 bytes on, the message would arrive as a file.
    maxBytes: 4000,
    post: ({ subject, body }) => ({ type: "text/plain; charset=utf-8", body, query: { title: subject } }),
  },
  json: {
    label: "plain JSON",
    maxBytes: Infinity,
    // Nothing but `text`: some chat services refuse fields that they do not know.
    post: ({ body }) => json({ text: body }),
  },
};

export function formatFor(address: string, chosen: AlertFormat): FormatName {
  if (chosen !== "auto") return chosen;
  const { hostname, pathname, search } = new URL(address);
  const names = Object.keys(FORMATS) as FormatName[];
  return names.find((name) => FORMATS[name].address?.test(hostname + pathname + search)) ?? "json";
}

/**
 * Chat services read <!channel>, @all and [label](address) as orders, and each escapes them in its own way.
 * Look-alike characters read the same and do nothing in any of them.
 */
const inertInChat = (text: string) =>
  text
    .replaceAll("<", "‹")
    .replaceAll(">", "›")
    .replaceAll("`", "'")
    .replaceAll("](", "] (")
    .replace(/(?<![a-z\d])@|@(?=everyone|here|channel|all)/gi, "＠");

export function postFor(name: FormatName, { subject, body }: Message): Post {
  const { post, maxBytes } = FORMATS[name];
  const inert = { subject: inertInChat(subject), body: inertInChat(body) };
  return post(shortenedUntil(inert, (message) => Buffer.byteLength(post(message).body) <= maxBytes));
}
