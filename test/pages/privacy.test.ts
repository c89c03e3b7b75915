import { afterAll, beforeAll, expect, test } from "bun:test";
import { STANDARD_CLAIMS } from "../../src/identity/claims";
import { english } from "../../src/pages/privacy/english";
import { DAY } from "../../src/time";
import { Agent } from "../support/agent";
import { accessibilityFaults } from "../support/axe";
import { launchChromium, newTab } from "../support/chromium";
import { adminApi, enterConsole, openConsole } from "../support/console";
import { rowsOf } from "../support/database";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { expectFailure } from "../support/refusal";
import { School } from "../support/school";

let proxy, school, reading;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  reading = await proxy.addWebApp(
    "--name",
    "Läsappen",
    "--scope",
    "profile email",
    "--withhold",
    "family_name",
  );
  await proxy.addApp(
    "--name",
    "Maths <b>",
    "--scope",
    "groups offline_access",
    "--group",
    "7*",
    "--stand-ins",
  );
  await proxy.addApp("--name", "Reading's server", "--type", "service", "--introspect", reading.id);
});
afterAll(() => proxy.stop());

const open = (path = "/privacy", language = "en") =>
  new Agent({ "accept-language": language }).get(proxy.url + path);

/** What the page says under an app's name, in the language that it shows. */
const about = async (name, language) =>
  (await open("/privacy", language)).html
    .split("<section>")
    .find((part) => part.startsWith(`<h3>${name}`))
    .split("</section>")[0]
    .replace(/ data-other="[^"]*"/g, "");

test("it is off until published, which the console, the API and the command line can each do", async () => {
  const [desk, api] = await Promise.all([enterConsole(proxy), adminApi(proxy)]);
  const state = async () => [(await open()).status, (await open("/")).link("Privacy")];
  const [off, on] = [
    [404, undefined],
    [200, `${proxy.url}/privacy`],
  ];
  expect(await state()).toEqual(off);
  expect((await open()).html).not.toContain("Läsappen");
  expect((await desk.open("/privacy")).text).toContain("Läsappen");

  await desk.submit("/privacy", { privacy_page: "on" });
  expect(await state()).toEqual(on);
  await api("PATCH", "/settings", { privacy_page: "off" });
  expect(await state()).toEqual(off);
  expectFailure(await proxy.run("config", "set", "privacy_page", "maybe"), "on or off");
  await proxy.json("config", "set", "privacy_page", "on");
  expect(await state()).toEqual(on);

  await api("PATCH", "/settings", { privacy_url: "https://school.example/privacy" });
  expect(await state()).toEqual([200, "https://school.example/privacy"]);
  await api("PATCH", "/settings", { privacy_url: "" });
});

test("it says what each app gets, in both languages, by the settings of the moment", async () => {
  expect(await about("Läsappen")).toContain("Can get: first name and e-mail address.");
  expect(await about("Läsappen", "sv")).toContain("Kan få: förnamn och e-postadress.");
  expect(await about("Läsappen")).toContain("Reading's server");
  const maths = await about("Maths &lt;b>");
  for (const words of ["some of your classes", "made-up", "after you sign out"])
    expect(maths).toContain(words);
  expect(maths).not.toContain("Reading's server");

  await proxy.json("claim", "add", "locker", "--from", "urn:x:locker", "--scope", "email");
  await proxy.json("config", "set", "session_hours", "3");
  expect(await about("Läsappen")).toContain("“locker” from the school");
  expect((await open()).text).toContain("3 hours, or until you sign out");
});

test("every standard claim has words of its own", () => {
  expect(Object.keys(english.details).sort()).toEqual(STANDARD_CLAIMS.map(({ name }) => name).sort());
});

test("the times that it gives are those of a real sign-in's rows and cookies", async () => {
  const agent = new Agent();
  const lives = new Set();
  const { request } = agent;
  agent.request = async (...call) => {
    const page = await request.apply(agent, call);
    for (const cookie of page.headers.getSetCookie())
      lives.add(Number(cookie.match(/Max-Age=(\d+)/i)?.[1] ?? 0));
    return page;
  };
  await reading.signIn(school, { agent });
  expect([...lives].map((seconds) => (seconds * 1000) / DAY).sort((a, b) => a - b)).toEqual([0, 1, 365, 400]);

  const { text } = await open();
  for (const words of ["until the browser closes", "at most a day", "a year", "400 days"])
    expect(text).toContain(words);
  const [browser, alias] = ["browsers", "aliases"].map((table) =>
    Math.ceil((rowsOf(proxy, table)[0].sweep_at - Date.now()) / DAY),
  );
  // An alias is renewed for as long as the browser's row lasts.
  for (const days of [browser, browser + alias])
    expect(text).toContain(`Up to ${days} days after the last use`);
});

describeWith(["chromium"], "in Chromium", () => {
  test("the page and its preview pass axe, and the switch changes the language", async () => {
    const browser = await launchChromium();
    try {
      const tab = await newTab(browser);
      await tab.goto(`${proxy.url}/privacy`);
      await tab.getByLabel("Svenska").check();
      expect(await tab.locator("main").innerText()).toContain("Det här får varje app");
      expect(await accessibilityFaults(tab, "privacy")).toEqual([]);
      await openConsole(tab, proxy);
      await tab.goto(`${proxy.url}/admin/privacy`);
      expect(await accessibilityFaults(tab, "console-privacy")).toEqual([]);
    } finally {
      await browser.close();
    }
  });
});
