import { afterAll, beforeAll, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { accessibilityFaults } from "../support/axe";
import { launchChromium, newTab, PHONE } from "../support/chromium";
import { addAdministrator, adminApi, openConsole } from "../support/console";
import { withNewKey } from "../support/directory";
import { startFederation } from "../support/feed";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { OID, School } from "../support/school";
import { ROUTES } from "./route-table";

const MARKUP = `"><i id="injected">`;

const PAGES = Object.keys(ROUTES).flatMap(
  (route) => route.match(/^GET \/admin(?!\/api|.*\.csv)(.*)/)?.[1] ?? [],
);

/** Each has a test of its own below, since it takes steps to get there. */
const REACHED_BY_STEPS = ["/enter", "/invitation", "/signed-in", "/tests/{id}"];

/** Pages that show a name which someone else chose. */
const SHOW_MARKUP = [
  "",
  "/schools",
  "/school",
  "/federation",
  "/apps",
  "/app",
  "/events",
  "/health",
  "/admins",
];

describeWith(["chromium", "xmlsec1"], "every page of the console", () => {
  const visited = new Set();
  let proxy, browser, tab, school, federation, app, api;

  beforeAll(async () => {
    [proxy, browser] = await Promise.all([startProxy(), launchChromium()]);
    api = await adminApi(proxy);
    tab = await newTab(browser);
    tab.on(
      "console",
      (message) =>
        /Content Security Policy/i.test(message.text()) && tab.refusedByPolicy.push(message.text()),
    );
    tab.refusedByPolicy = [];
  });
  afterAll(() => Promise.all([proxy.stop(), browser.close(), federation.stop()]));

  const open = (path) => tab.goto(`${proxy.url}/admin${path}`);
  const press = (name) =>
    Promise.all([tab.waitForEvent("load"), tab.getByRole("button", { name, exact: true }).click()]);

  /** With every disclosure open, the page has no accessibility fault, and no markup of anyone else's. */
  async function check(name, showsMarkup = false) {
    visited.add(new URL(tab.url()).pathname.replace(/tests\/.*/, "tests/{id}"));
    await tab.evaluate(() => {
      for (const details of document.querySelectorAll("details")) details.open = true;
    });
    expect(await accessibilityFaults(tab, `console-${name}`)).toEqual([]);
    expect(await tab.locator("#injected").count()).toBe(0);
    expect(tab.refusedByPolicy).toEqual([]);
    if (showsMarkup) expect(await tab.innerText("main")).toContain(MARKUP);
  }

  test("before entering, and on the first run", async () => {
    await open("");
    await check("entrance");
    await open("/enter?key=used");
    await check("used-link");
    await tab.goto((await proxy.json("admin", "link")).url);
    await check("link");
    await openConsole(tab, proxy);
    await check("first-run");

    school = await proxy.addSchool(
      await School.create("ekskolan.example", { names: { en: `Ekskolan ${MARKUP}` } }),
    );
    federation = await startFederation([await School.create("other.example")], {
      name: `Skolfed ${MARKUP}`,
      validUntil: null,
    });
    await federation.join(proxy);
    app = await proxy.addWebApp(
      "--name",
      `Reading ${MARKUP}`,
      "--scope",
      "profile email phone school",
      "--idp",
      school.entityId,
    );
    await proxy.json("admin", "token", "--name", MARKUP);
    await addAdministrator(proxy, school, "karin", "admin");
    await api("POST", "/admins", { name: MARKUP, role: "helpdesk" });
    await app.signIn(school, { response: { attributes: school.person("asa", MARKUP) } });
    await app.visit(school, { response: { issuer: MARKUP.replaceAll('"', "'") } });
  });

  /** For the pages that are about something. Any other is opened as it is. */
  const QUERIES = {
    "/school": () => ({ id: school.entityId }),
    "/school/replace": () => ({ id: school.entityId }),
    "/federation": () => ({ id: 2 }),
    "/app": () => ({ id: app.id }),
  };

  test.each(PAGES.filter((path) => !REACHED_BY_STEPS.includes(path)))("/admin%s", async (path) => {
    expect((await open(`${path}?${new URLSearchParams(QUERIES[path]?.())}`)).status()).toBe(200);
    await check(path.slice(1).replaceAll("/", "-") || "overview", SHOW_MARKUP.includes(path));
    for (const href of await tab
      .locator(".tabs a:not([aria-current])")
      .evaluateAll((links) => links.map(({ href }) => href))) {
      expect((await tab.goto(href)).status()).toBe(200);
      await check(`${path.slice(1)}-${new URL(href).searchParams.get("tab")}`);
    }
  });

  test.each([
    ["new-native-app", "/apps/new?type=native"],
    ["new-entra-school", "/schools/new?product=entra"],
    ["not-found", "/app?id=%3Ci%20id%3Dinjected%3E"],
  ])("%s", async (name, path) => {
    await open(path);
    await check(name);
  });

  test("new keys for a school that is in use", async () => {
    const buffer = Buffer.from((await withNewKey(school)).metadata());
    await open("/schools/new?product=google");
    await tab
      .getByLabel("The metadata file")
      .setInputFiles({ name: "idp.xml", mimeType: "text/xml", buffer });
    await press("Add the school");
    expect(await tab.getByLabel("This metadata came from that very school").isChecked()).toBe(false);
    await check("same-school");
  });

  test("a refused form, which keeps what was typed, and then a new secret", async () => {
    await open("/apps/new?type=web");
    await tab.getByRole("textbox", { name: "Name" }).fill(MARKUP);
    await tab.getByLabel("Redirect URIs", { exact: true }).fill("</textarea><i id=injected>");
    await tab.getByLabel("Phone number").check();
    await press("Register");
    expect(await tab.getByRole("alert").innerText()).toContain("is not a full URI");
    expect(await tab.getByRole("textbox", { name: "Name" }).inputValue()).toBe(MARKUP);
    expect(await tab.getByLabel("Redirect URIs", { exact: true }).inputValue()).toBe(
      "</textarea><i id=injected>",
    );
    await check("refused");

    await tab.getByLabel("Redirect URIs", { exact: true }).fill("https://maths.example/cb");
    await press("Register");
    expect((await proxy.json("client", "list")).at(-1)).toMatchObject({
      name: MARKUP,
      scopes: ["openid", "profile", "phone"],
    });
    await tab.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await tab.getByRole("button", { name: "Copy Issuer" }).click();
    await tab.getByText("Copied").waitFor();
    expect(await tab.evaluate(() => navigator.clipboard.readText())).toBe(proxy.url);
    await check("secret", true);
  });

  test("a person", async () => {
    await open("/people");
    await tab.getByRole("textbox").fill("asa@ekskolan.example");
    await press("Find");
    await check("person", true);
  });

  test.each([
    ["report-passed", {}],
    ["report-failed", { audience: "urn:other" }],
  ])("%s", async (name, changes) => {
    const { id, url } = (await api("POST", "/tests", { idp: school.entityId })).body;
    const agent = new Agent();
    const attributes = {
      ...school.person("asa", MARKUP),
      [MARKUP]: MARKUP,
      [OID.affiliation]: ["student@ekskolan.example", "staff@other.example"],
    };
    await school.answer(proxy, agent, await agent.get(url), { attributes, ...changes });
    await open(`/tests/${id}`);
    await check(name, true);
  });

  test("the overview when all is well", async () => {
    await api("DELETE", "/federations/2");
    await api("PATCH", "/settings", { contact: "it@ekskolan.example" });
    await open("");
    expect(await tab.innerText("main")).toContain("Nothing needs attention");
    await check("all-well");
  });

  test("the phone's menu", async () => {
    await open("/people");
    await tab.setViewportSize(PHONE);
    await tab.getByRole("button", { name: "Menu" }).click();
    await tab.getByRole("link", { name: "Events" }).waitFor();
    await check("menu");
  });

  test("an invitation, the entrance for administrators, and a refusal", async () => {
    await tab.goto((await api("POST", "/admins", { name: MARKUP, role: "helpdesk" })).body.url);
    await check("invitation", true);
    await tab.context().clearCookies();
    await open("");
    await check("sign-in");

    const started = await tab.request.post(`${proxy.url}/admin/sign-in`, { maxRedirects: 0 });
    const form = await school.formFor(proxy, started.headers());
    await tab.goto((await new Agent().post(`${proxy.url}/Saml2/acs`, form)).location);
    expect(await tab.innerText("h1")).toBe("You were not let in");
    await check("not-let-in");
  });

  test("the check itself finds a fault that shows in only one view", async () => {
    const faulty = await newTab(browser);
    await faulty.setContent(`<html lang="en"><title>Faulty</title><p>Fine</p><p id="faint">Faint</p>
      <style>@media (prefers-color-scheme: dark) and (width < 400px) { #faint { color: #eee } }</style>`);
    expect(await accessibilityFaults(faulty, "faulty")).toEqual([
      expect.stringMatching(/^phone-dark: color-contrast/),
    ]);
  });

  test("none is left out above", async () => {
    expect([...visited].sort()).toEqual(PAGES.map((path) => `/admin${path}`).sort());
  });
});
