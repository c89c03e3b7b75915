import { afterAll, beforeAll, expect, test } from "bun:test";
import { accessibilityFaults } from "../support/axe";
import { launchChromium, newTab } from "../support/chromium";
import { openConsole } from "../support/console";
import { directoryOf } from "../support/directory";
import { serveMetadata, startFederation } from "../support/feed";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

describeWith(["chromium", "xmlsec1"], "the console's pages about schools", () => {
  let proxy, schools, browser, tab, ek, bok, site;

  beforeAll(async () => {
    [proxy, browser, ek, bok] = await Promise.all([
      startProxy(),
      launchChromium(),
      School.create(),
      School.create("bokskolan.example"),
    ]);
    [schools, tab, site] = [await directoryOf(proxy), await newTab(browser), serveMetadata(ek.metadata())];
    await openConsole(tab, proxy);
  });
  afterAll(() => Promise.all([browser.close(), proxy.stop(), site.stop()]));

  const open = (path) => tab.goto(`${proxy.url}/admin${path}`);
  const follow = (name) => tab.getByRole("main").getByRole("link", { name }).click();
  const press = (name) => tab.getByRole("button", { name }).click();
  const shows = (text) => tab.getByText(text).first().waitFor();
  const expectAccessible = async (name) => expect(await accessibilityFaults(tab, name)).toEqual([]);

  test.each([
    ["Google Workspace", "Add custom SAML app"],
    ["AD FS", "Add Relying Party Trust"],
    ["A federation", "Register it as a service provider"],
    ["Other", "Add a SAML application"],
  ])("show the steps for %s", async (product, step) => {
    await open("/schools/new");
    await follow(product);
    await shows(step);
    expect(await tab.getByRole("main").textContent()).toContain(`${proxy.url}/Saml2/metadata`);
    await expectAccessible(`add-school-${product.replace(" ", "-")}`);
  });

  test("add a school, keep its steps after a mistake, and follow what its metadata says later", async () => {
    await open("/schools/new");
    await expectAccessible("add-school");
    await follow("Microsoft Entra ID");
    await tab.getByLabel("Metadata address").fill("login.example/metadata");
    await press("Add the school");
    await shows("is not a web address");
    await shows("Enterprise applications");
    await expectAccessible("add-school-entra");
    await tab.getByLabel("Metadata address").fill(site.url);
    await press("Add the school");
    await shows("Now try a test sign-in");
    await expectAccessible("school-overview");
    for (const name of ["Guide", "Settings", "Use", "Details"]) {
      await tab.getByLabel("Parts of this page").getByRole("link", { name }).click();
      await tab.waitForURL((url) => url.searchParams.get("tab") === name.toLowerCase());
      await expectAccessible(`school-${name.toLowerCase()}`);
    }

    await (await proxy.addWebApp()).signIn(ek);
    site.body = Object.assign(ek, { scopes: [ek.domain, "elev.example"] }).metadata();
    await press("Fetch now");
    await shows("New domains are waiting");
    await expectAccessible("school-with-waiting-domain");
    await tab.getByLabel("elev.example").check();
    await press("Accept the ticked domains");
    await shows("Accepted elev.example");

    site.body = bok.metadata();
    await press("Fetch now");
    await shows("now describes another IdP");
    await expectAccessible("school-with-new-entity-id");
    await press("Add the new IdP");
    await shows("Which IdP does it replace?");
    await expectAccessible("replace-idp");
    await press("Replace the old IdP");
    await shows("The old IdP is replaced");
    expect((await schools.show(bok)).first_entity_id).toBe(ek.entityId);
  });

  test("offer an older feed", async () => {
    const federation = await startFederation([ek]);
    const { id } = await schools.join(federation);
    federation.publish([ek], { validUntil: Date.now() + 3600_000 });
    await schools.refresh({ federation: id });
    federation.stop();
    await open(`/federation?id=${id}`);
    await tab.getByText("Accept the older feed").click();
    await expectAccessible("older-feed");
  });
});
