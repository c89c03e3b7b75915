import { afterEach, beforeEach, expect, test } from "bun:test";
import { quickFindings } from "../../../src/operations/health/doctor";
import { changeSettings } from "../../../src/operations/instance/settings";
import { DAY, HOUR, MINUTE } from "../../../src/time";
import { BINARY, launch } from "../../support/binary";
import { keyNamed } from "../../support/keys";
import { startProxyWithClock } from "../../support/proxy";
import { startMailServer, startWebhook } from "../../support/receivers";
import { instant, School } from "../../support/school";
import { freePort, until } from "../../support/scratch";

let proxy, hook;

beforeEach(async () => {
  [proxy, hook] = [await startProxyWithClock(), startWebhook()];
  await set({ alert_webhook: hook.url });
});
afterEach(() => Promise.all([proxy.stop(), hook[Symbol.asyncDispose]()]));

const set = (values) => changeSettings({ ...proxy.context, actor: "test" }, values);

async function pass(time = MINUTE) {
  await proxy.runTasks();
  proxy.advance(time);
  await proxy.runTasks();
}

/** A school whose metadata file is about to expire. */
const addTrouble = async (...flags) =>
  proxy.addSchool(await School.create(undefined, { validUntil: instant(Date.now() + 5 * DAY) }), ...flags);
const mend = async () => proxy.addSchool(await School.create());
const headlines = (texts) => texts.map((text) => text.split(":")[0]);

test("one alert has the cause and the fix, one says that it got worse, and one that it is over", async () => {
  await addTrouble();
  await pass();
  await pass(DAY);
  expect(hook.texts).toEqual([
    expect.stringMatching(/^Warning: The metadata of .* expires in 5 days.\nWhat to do: .*appproxy idp add/),
  ]);
  await pass(5 * DAY);
  await pass();
  await mend();
  await pass();
  await pass(DAY);
  expect(headlines(hook.texts)).toEqual(["Warning", "Now an error", "Resolved, no longer so"]);
});

test("a receiver that is down gets what it missed, in order and once, and the other channel is told", async () => {
  await using server = await startMailServer();
  await set({ alert_email: "it@ekskolan.example", smtp_url: server.url() });
  hook.answer = () => new Response("Down", { status: 503 });
  await addTrouble();
  await pass();
  await proxy.runTasks();
  expect(hook.posts).toHaveLength(1);
  await mend();
  await pass();
  await pass(HOUR);
  expect(server.mails[2].text).toContain(
    "2 alerts could not be sent by webhook. It answered with status 503",
  );

  hook.answer = undefined;
  await pass(HOUR);
  await pass();
  const pair = ["Warning", "Resolved, no longer so"];
  expect(headlines(hook.texts)).toEqual(pair);
  expect(headlines(server.mails.map(({ text }) => text))).toEqual([...pair, ...pair]);
});

test("alerts that are not set up are shown as off, and warn after seven days", async () => {
  const finding = () => quickFindings(proxy.context).find(({ check }) => check === "alerts");
  expect(finding()).toMatchObject({ level: "ok", off: false });
  await set({ alert_webhook: "" });
  proxy.advance(6 * DAY);
  expect(finding()).toMatchObject({ level: "ok", off: true });
  proxy.advance(DAY + HOUR);
  expect(finding()).toMatchObject({ level: "warning", message: expect.stringContaining("Alerts are off") });
});

test("a refused recipient is a finding until it is corrected, and the others get the alert once", async () => {
  await using server = await startMailServer();
  await set({ alert_email: "it@ekskolan.example,nobody@ekskolan.example", ...server.fields });
  await addTrouble();
  await pass();
  await pass(HOUR);
  const finding = () => quickFindings(proxy.context).find(({ check }) => check === "alerts");
  expect([server.mails.length, finding().message]).toEqual([1, expect.stringContaining("refused nobody@")]);
  await set({ alert_email: "it@ekskolan.example" });
  expect(finding().level).toBe("ok");
});

test("a receiver that never answers holds up no sign-in", async () => {
  const answer = Promise.withResolvers();
  hook.answer = () => answer.promise;
  const [school, app] = await Promise.all([addTrouble(), proxy.addWebApp()]);
  const round = pass();
  await until("the alert", () => hook.posts.length > 0);
  expect((await app.signIn(school)).claims.idp).toBe(school.entityId);
  expect(Bun.peek.status(round)).toBe("pending");
  answer.resolve(new Response("ok"));
  await round;
});

test("a school's name cannot call a chat channel, make a link, or add a mail header", async () => {
  await using server = await startMailServer();
  await set({ alert_email: "it@ekskolan.example", smtp_url: server.url() });
  const names = { en: "Ek <!channel> @all [här](https://a.example)\r\nBcc: b@a.example" };
  const keys = [await keyNamed("about to end", Date.now() - 3640 * DAY)];
  await proxy.addSchool(await School.create(undefined, { names, keys }));
  await pass();
  expect(hook.texts[0]).toContain(
    "Ek ‹!channel› ＠all [här] (https[:]//a[.]example) Bcc: b@a[.]example expires",
  );
  expect(server.mails).toMatchObject([
    { to: ["it@ekskolan.example"], head: expect.not.stringMatching(/^Bcc/m) },
  ]);
});

test("the compiled server mails an alert that was still waiting when the last one stopped", async () => {
  await using server = await startMailServer();
  await set({ alert_webhook: "", alert_email: "it@ekskolan.example", smtp_url: server.url("mistyped") });
  await addTrouble();
  await pass();
  await proxy.stop();
  proxy.stop = () => {};

  await proxy.json("config", "set", "smtp_url", server.url());
  const serving = launch([BINARY, "serve", "--data", proxy.data, "--port", String(freePort())]);
  await until("the mail", () => serving.output.includes("alert_sent")).finally(() => serving.stop());
  expect(server.mails).toMatchObject([
    {
      head: expect.stringContaining("Subject: Test proxy: Warning: The metadata of"),
      text: expect.stringMatching(/expires in 5 days.\s+What to do:/),
    },
  ]);
});
