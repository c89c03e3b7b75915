import { afterAll, beforeAll, expect, test } from "bun:test";
import { accessibilityFaults } from "../../support/axe";
import { launchChromium, newTab, startLandingPage } from "../../support/chromium";
import { openConsole } from "../../support/console";
import { describeWith } from "../../support/needs";
import { startProxy } from "../../support/proxy";
import { startEntraSchool } from "../../support/school-manners";

describeWith(["chromium"], "a school in Entra ID's manner, in a browser", () => {
  let proxy, school, browser, landing;

  beforeAll(async () => {
    [proxy, browser, landing] = await Promise.all([startProxy(), launchChromium(), startLandingPage()]);
    school = await startEntraSchool(proxy);
  });
  afterAll(() => Promise.all([proxy.stop(), school.stop(), browser.close(), landing.stop()]));

  test("is added, named and tested; a teacher gets into a teachers-only app, and out of the school", async () => {
    const flags = ["--type", "web", "--redirect-uri", landing.url, "--allow", "role=teacher"];
    const app = await proxy.addApp(...flags);
    const tab = await newTab(browser);
    const press = (name) => tab.getByRole("button", { name }).click();
    const shows = (text) => tab.getByText(text).first().waitFor();

    await openConsole(tab, proxy);
    await tab.getByRole("link", { name: "Add a school" }).first().click();
    await tab.getByRole("link", { name: "Microsoft Entra ID" }).click();
    const file = { name: "idp.xml", mimeType: "text/xml", buffer: Buffer.from(school.metadata()) };
    await tab.getByLabel("Or a metadata file").setInputFiles(file);
    await press("Add the school");
    await shows("has never sent a role");
    await tab.getByText("If you get stuck").click();
    expect(await accessibilityFaults(tab, "new-entra-school-overview")).toEqual([]);
    await tab.getByLabel("School name").fill("Ekskolan");
    await press("Save the name");
    await shows("Pupils now see Ekskolan");

    school.app.groupClaim = "Group ID";
    await press("Start a test sign-in");
    await school.typePassword(tab, "lena");
    await shows("The groups arrived as object IDs");
    expect(await accessibilityFaults(tab, "entra-test-report")).toEqual([]);
    school.app.groupClaim = "Cloud-only group display names";
    await press("Test again");
    await press("Count them as teachers");
    await shows("By the rule for teachers");

    await tab.goto(app.authorizationUrl());
    await tab.getByRole("button", { name: /^Yes/ }).click();
    await tab.waitForURL(`${landing.url}?*`);
    const { body } = await app.redeem(new URL(tab.url()).searchParams.get("code"));
    await tab.goto(app.logoutUrl({ id_token_hint: body.id_token }));
    await shows("You are signed out");
    await tab.goto(app.authorizationUrl());
    await school.typePassword(tab, "anna");
    await shows("is not for you");
  }, 120_000);
});
