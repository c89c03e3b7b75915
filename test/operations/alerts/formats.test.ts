import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import fc from "fast-check";
import { formatFor, postFor } from "../../../src/operations/alerts/formats";
import { alertMessage } from "../../../src/operations/alerts/message";
import { postToWebhook } from "../../../src/operations/alerts/webhook";
import { adminApi } from "../../support/console";
import { startProxy } from "../../support/proxy";
import { SERVICES, startChatService } from "./chat-services";

const SETTINGS = { name: "Ekskolan", url: "https://login.ekskolan.example" };

const alertOf = (...messages) =>
  alertMessage(
    SETTINGS,
    messages.map((message) => ({ news: "began", trouble: { level: "error", message, advice: "Mend it." } })),
    0,
  );

let proxy, api;

beforeAll(async () => {
  proxy = await startProxy();
  api = await adminApi(proxy);
});
afterAll(() => proxy.stop());

test.each([
  ["https://prod-12.westeurope.logic.azure.com:443/workflows/1/triggers/manual/paths/invoke?sig=x", "teams"],
  ["https://default1.2d.environment.api.powerplatform.com:443/powerautomate/automations/direct/x", "teams"],
  ["https://skolan.webhook.office.com/webhookb2/x", "teams"],
  ["https://HOOKS.slack.com/services/T0/B0/x", "slack"],
  ["https://hooks.slack.com/triggers/T0/1/x", "json"],
  ["https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=t", "google-chat"],
  ["https://discord.com/api/webhooks/1/x", "discord"],
  ["https://ptb.discordapp.com/api/v10/webhooks/1/x?thread_id=2", "discord"],
  ["https://discord.com/api/webhooks/1/x/slack", "json"],
  ["https://ntfy.sh/larm", "ntfy"],
  ["https://it:secret@ntfy.ekskolan.example/larm", "ntfy"],
  ["https://ntfy.sh/larm?tpl=yes&m={{.text}}", "json"],
  ["https://chat.ekskolan.example/x.logic.azure.com/hooks.slack.com/services/", "json"],
])("%s is recognised as %s", (address, format) => {
  expect([formatFor(address, "auto"), formatFor(address, "slack")]).toEqual([format, "slack"]);
});

test("a format that does not exist is refused with those that do", async () => {
  const { status, body } = await api("PATCH", "/settings", { alert_format: "mattermost" });
  expect([status, body.message]).toEqual([400, expect.stringContaining("google-chat, discord, ntfy, json")]);
});

describe.each(Object.keys(SERVICES))("%s", (format) => {
  test("shows the test alert", async () => {
    await using service = startChatService(format);
    await api("PATCH", "/settings", { alert_webhook: service.url, alert_format: format });
    expect((await api("POST", "/alerts/test")).body).toEqual([
      { channel: "webhook", format, delivered: true, cause: null },
    ]);
    expect(service.shown).toEqual([
      expect.stringMatching(`^This is a test alert[^]*${proxy.url}/admin/health$`),
    ]);
  });

  test("shows the start of the longest alert, and the link to the rest", async () => {
    await using service = startChatService(format);
    await postToWebhook(service.url, format, alertOf(...Array(12).fill(`Örnskolan ${"😀&_ö".repeat(900)}`)));
    expect(service.shown).toEqual([expect.stringMatching(/^Error: Örnskolan 😀&_ö.*…\n.*\/admin\/health$/s)]);
  });

  test("takes any stranger's text, and gets no link or mention from it", () => {
    const piece = fc.constantFrom(
      ...'"\\.。@<>[]()&*_ \n😀',
      "evil",
      "com",
      "рф",
      "://",
      "www",
      "here",
      "10.0.0.1",
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
        const { type, body, query } = postFor(format, alertOf(`Unknown client_id "${pieces.join("")}`));
        const shown = SERVICES[format]({ type, raw: body, query: new URLSearchParams(query) });
        const strangers =
          shown.replace(`${SETTINGS.url}/admin/health`, "") + (query?.title ?? "").replace(/^/, " ");
        expect(strangers).not.toMatch(/\S[.。]\p{L}|:\/\/|\d+(\.\d+){3}|[<>]|@here|\]\(/u);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

test("Teams takes the plain JSON and shows nothing, so a test alert to Teams says where to look", async () => {
  await using service = startChatService("teams");
  await api("PATCH", "/settings", { alert_webhook: service.url, alert_format: "json" });
  expect([(await proxy.run("alert", "test")).code, service.shown]).toEqual([0, []]);
  await proxy.json("config", "set", "alert_format", "Teams");
  expect((await proxy.run("alert", "test")).stdout).toContain("look in the channel");
});
