import { afterAll, afterEach, beforeAll, describe, expect, test } from "bun:test";
import { appproxy } from "../../support/binary";
import { newTlsPair, ROOT } from "../../support/certificates";
import { adminApi, enterConsole } from "../../support/console";
import { startProxy } from "../../support/proxy";
import { MAIL_LOGIN, startMailServer, startWebhook } from "../../support/receivers";
import { expectFailure } from "../../support/refusal";
import { scratchFile } from "../../support/scratch";

const TO = ["it@ekskolan.example", "jour@ekskolan.example"];

let proxy, api, desk;

beforeAll(async () => {
  proxy = await startProxy();
  [api, desk] = await Promise.all([adminApi(proxy), enterConsole(proxy)]);
});
afterEach(() =>
  set({
    alert_webhook: "",
    alert_email: "",
    smtp_url: "",
    smtp_host: "",
    smtp_user: "",
    smtp_password: "",
    alert_sender: "",
  }),
);
afterAll(() => proxy.stop());

const set = async (values) => expect((await api("PATCH", "/settings", values)).status).toBe(200);
const sendTest = async () => (await api("POST", "/alerts/test")).body;

test("a test alert with nowhere to go names the setting that is missing", async () => {
  expectFailure(await proxy.run("alert", "test"), "appproxy config set alert_webhook");
  await set({ alert_email: TO });
  expect((await sendTest()).action).toEqual({ action: "change_settings", ask: ["smtp_host"] });
  await set({ smtp_host: "127.0.0.1:1", smtp_user: "larm" });
  expect((await sendTest()).action.ask).toEqual(["smtp_password"]);
});

describe("the webhook", () => {
  test("gets JSON with only a text field, and the login that its address holds", async () => {
    await using hook = startWebhook();
    await proxy.json("config", "set", "alert_webhook", hook.url.replace("//", "//bot:p%40ss@"));
    expect(await proxy.run("alert", "test")).toMatchObject({
      code: 0,
      stdout: "The webhook took the test alert.\n",
    });
    expect(hook.posts).toEqual([
      {
        body: { text: expect.stringMatching(`^This is a test alert[^]*${proxy.url}/admin/health$`) },
        headers: expect.objectContaining({
          "content-type": "application/json",
          authorization: `Basic ${btoa("bot:p@ss")}`,
        }),
      },
    ]);
  });

  test("that refuses, redirects or is gone fails the test with the cause", async () => {
    await using hook = startWebhook();
    await set({ alert_webhook: hook.url });
    hook.answer = () => new Response("No", { status: 404 });
    expect(await proxy.run("alert", "test")).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("status 404"),
    });
    hook.answer = () => Response.redirect(hook.url, 307);
    expect(await sendTest()).toMatchObject([{ delivered: false, cause: expect.stringContaining("307") }]);
    expect(hook.posts).toHaveLength(2);

    await hook[Symbol.asyncDispose]();
    const [{ cause }] = await sendTest();
    expect(cause).toContain("cannot be reached");
    expect(cause).not.toContain("secret-path");
  });
});

describe("e-mail", () => {
  test("reaches every recipient through an SMTP server, from its user unless a sender is set", async () => {
    await using server = await startMailServer();
    await set({ alert_email: TO.join("; "), smtp_url: server.url() });
    expect((await proxy.run("alert", "test")).stdout).toBe("The mail server took the test alert.\n");
    await set({ alert_sender: "proxy@ekskolan.example" });
    await sendTest();
    expect(server.mails).toMatchObject([
      { from: MAIL_LOGIN.username, to: TO, text: expect.stringContaining("This is a test alert") },
      { from: "proxy@ekskolan.example" },
    ]);
    expect(server.mails[0].head).toContain("Subject: Test proxy: Test alert");
  });

  test("with a wrong password says so, without the password that the server repeats", async () => {
    await using server = await startMailServer();
    await set({ alert_email: TO, smtp_url: server.url("mistyped") });
    const [{ cause }] = await sendTest();
    expect(cause).toMatch(/Wrong password.*Check the user name and password/);
    expect(cause).not.toContain("mistyped");
  });

  test("takes host, user and password as they are, and the way that was set last counts", async () => {
    await using server = await startMailServer();
    await set({ alert_email: TO, smtp_url: server.url("mistyped") });
    for (const [key, value] of Object.entries(server.fields)) await proxy.json("config", "set", key, value);
    expect(await sendTest()).toEqual([{ channel: "email", delivered: true, cause: null }]);
    expect((await api("GET", "/settings")).body).toMatchObject({ smtp_url: "", smtp_password: "(hidden)" });
    await set({ smtp_url: server.url("mistyped") });
    expect((await sendTest())[0].cause).toContain("Wrong password");
  });

  test("never takes the saved password to another server", async () => {
    await using server = await startMailServer();
    await set({ alert_email: TO, ...server.fields, smtp_host: "127.0.0.1:1" });
    await set({ smtp_host: server.fields.smtp_host });
    expect(await sendTest()).toMatchObject([{ delivered: true }]);
    await set({ smtp_host: server.fields.smtp_host.replace("127.0.0.1", "localhost") });
    expect((await sendTest()).message).toContain("no password");
  });

  test.each([
    [550, "5.7.30 Basic authentication is not supported for Client Submission.", /direct send.*relay/],
    [535, "5.7.139 Authentication unsuccessful, basic authentication is disabled.", /direct send.*relay/],
    [534, "5.7.9 Application-specific password required.", /app password/],
  ])("that is answered with %d %s names another way", async (responseCode, said, advice) => {
    await using server = await startMailServer();
    server.refusal = Object.assign(new Error(said), { responseCode });
    await set({ alert_email: TO, smtp_url: server.url("usual") });
    const [{ cause }] = await sendTest();
    expect(cause).toMatch(advice);
    expect(cause).not.toContain("Check the user name");
  });

  test("says which recipient was refused", async () => {
    await using server = await startMailServer();
    await set({ alert_email: [TO[0], "nobody@ekskolan.example"], ...server.fields });
    expect(await proxy.run("alert", "test")).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/not for everyone. It refused nobody@ekskolan.example: 550 No such user/),
    });
    expect(server.mails).toMatchObject([{ to: [TO[0]] }]);
  });

  test("goes over TLS only to a trusted certificate, and the advice for a private one works", async () => {
    await using server = await startMailServer(await newTlsPair());
    await set({ alert_email: TO, smtp_url: server.url() });
    expect((await sendTest())[0].cause).toContain("NODE_EXTRA_CA_CERTS");
    expect(server.mails).toEqual([]);
    const env = { NODE_EXTRA_CA_CERTS: scratchFile(ROOT, "root.pem") };
    expect(await appproxy(["alert", "test", "--data", proxy.data], { env })).toMatchObject({ code: 0 });
    expect(server.mails).toHaveLength(1);
  });
});

test("the console sets both up, sends a test, keeps a secret that is left empty, and removes one", async () => {
  await using hook = startWebhook();
  await using server = await startMailServer();
  expect((await desk.open("/alerts")).text).toContain("Nobody is told");
  await desk.submit("/alerts", { alert_webhook: hook.url, alert_email: TO[0], ...server.fields });
  await desk.submit("/alerts", {
    alert_webhook: "",
    alert_email: TO[1],
    ...server.fields,
    smtp_password: "",
  });
  expect((await desk.submit("/alerts/test")).text).toMatch(/webhook took.*mail server took/);
  expect([hook.texts.length, server.mails[0].to]).toEqual([1, [TO[1]]]);
  expect((await desk.submit("/alerts", { remove: "alert_webhook" })).text).toContain("Alerts go by e-mail.");
});

describe("a secret", () => {
  test("is never shown again, and settings that are sent back as shown keep it", async () => {
    await using hook = startWebhook();
    await using server = await startMailServer();
    const shown = [await proxy.run("config", "set", "alert_webhook", hook.url)];
    shown.push(await api("PATCH", "/settings", { alert_email: TO, smtp_url: server.url() }));
    const settings = await api("GET", "/settings");
    expect(settings.body).toMatchObject({ alert_webhook: "(hidden)", smtp_url: "(hidden)" });
    await set(settings.body);
    expect(await sendTest()).toMatchObject([{ delivered: true }, { delivered: true }]);

    const elsewhere = await Promise.all([
      proxy.run("config", "show"),
      ...["/events", "/doctor"].map((path) => api("GET", path)),
      ...["/alerts", "/settings", "/events"].map(async (path) => (await desk.open(path)).html),
      desk.submit("/alerts", { alert_webhook: hook.url, alert_email: "nobody" }).then(({ html }) => html),
    ]);
    expect(JSON.stringify([shown, elsewhere, proxy.log()])).not.toMatch(/secret-path|ligt(#|%23)/);
  });

  test.each([
    ["alert_webhook", "http://chat.example/hooks/hemligt", "https://"],
    ["alert_webhook", "chat.example/hooks/hemligt", "https://"],
    ["smtp_password", "hemligt\nRSET", "one line"],
    ["smtp_url", "mail.example:587/hemligt", "like smtp://"],
    ["smtp_url", "smtp://it:hem#hemligt@mail.example", "# as %23"],
    ["smtp_url", "smtp://it:hemligt@mail.example?sendmail=true", "nothing after the port"],
    ["smtp_url", "smtp://hemligt@mail.example", "both a user name and a password"],
  ])("that is mistyped is refused without being repeated: %s %s", async (key, value, cause) => {
    const { status, body } = await api("PATCH", "/settings", { [key]: value });
    expect([status, body.message]).toEqual([400, expect.stringContaining(cause)]);
    expect(body.message).not.toContain("hemligt");
  });
});
