// Imitations of the chat services' webhooks, on loopback, written from their documentation.
import { expect } from "bun:test";

const onlyKeys = (object, allowed) => expect(allowed).toEqual(expect.arrayContaining(Object.keys(object)));

function jsonOf({ type, raw }) {
  expect(type).toStartWith("application/json");
  return JSON.parse(raw);
}

/** Each gives the text that people would see, or throws if the service would show nothing or less than all. */
export const SERVICES = {
  // learn.microsoft.com/connectors/teams: "When a Teams webhook request is received", and about 28 KB a message.
  teams(post) {
    expect(Buffer.byteLength(post.raw)).toBeLessThan(28_000);
    const { type, attachments } = jsonOf(post);
    expect({ type, attachments }).toMatchObject({
      type: "message",
      attachments: [
        {
          contentType: "application/vnd.microsoft.card.adaptive",
          contentUrl: null,
          content: { type: "AdaptiveCard", version: expect.stringMatching(/^1\.[2-5]$/) },
        },
      ],
    });
    return attachments[0].content.body.flatMap(({ inlines }) => inlines.map(({ text }) => text)).join("\n");
  },
  // api.slack.com/messaging/webhooks and /reference/surfaces/formatting: &, < and > are its control characters.
  slack(post) {
    const { text } = jsonOf(post);
    expect(text.length).toBeLessThanOrEqual(4000);
    expect(text).not.toMatch(/[<>]|&(?!amp;)/);
    return text.replaceAll("&amp;", "&");
  },
  // developers.google.com/workspace/chat, spaces.messages.create: 32,000 bytes, and no unknown field.
  "google-chat"(post) {
    expect(Buffer.byteLength(post.raw)).toBeLessThanOrEqual(32_000);
    onlyKeys(jsonOf(post), ["text", "cardsV2", "thread"]);
    return jsonOf(post).text;
  },
  // discord.com/developers/docs/resources/webhook: `content` of up to 2,000 characters, read as Markdown.
  discord(post) {
    const { content, allowed_mentions } = jsonOf(post);
    expect(content.length).toBeLessThanOrEqual(2000);
    expect([allowed_mentions, post.query.get("wait")]).toEqual([{ parse: [] }, "true"]);
    return content.replace(/\\(.)/g, "$1");
  },
  // docs.ntfy.sh/publish: the body is the message, and one over 4,096 bytes becomes an attachment.
  ntfy({ raw, query }) {
    expect(Buffer.byteLength(raw)).toBeLessThan(4096);
    expect([raw[0], query.get("title")]).toEqual([expect.not.stringContaining("{"), expect.any(String)]);
    return raw;
  },
};

/** Keeps in `shown` what the channel would show. Like Teams itself, the Teams one answers 202 to anything. */
export function startChatService(name) {
  const shown = [];
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      const query = new URL(request.url).searchParams;
      const post = { type: request.headers.get("content-type"), raw: await request.text(), query };
      if (query.get("token") !== "a=b") return new Response(null, { status: 401 });
      try {
        shown.push(SERVICES[name](post));
      } catch {
        if (name !== "teams") return new Response(null, { status: 400 });
      }
      return new Response(null, { status: name === "teams" ? 202 : 200 });
    },
  });
  return {
    url: `http://127.0.0.1:${server.port}/hook?token=a%3Db`,
    shown,
    [Symbol.asyncDispose]: () => server.stop(true),
  };
}
