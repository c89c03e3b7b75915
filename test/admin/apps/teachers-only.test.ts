import { afterAll, beforeAll, expect, test } from "bun:test";
import { App } from "../../support/app";
import { accessibilityFaults } from "../../support/axe";
import { launchChromium, newTab, startLandingPage } from "../../support/chromium";
import { openConsole } from "../../support/console";
import { describeWith } from "../../support/needs";
import { startProxy } from "../../support/proxy";
import { logIn, startSimpleSamlPhp } from "../../support/simplesamlphp";

describeWith(["chromium", "simplesamlphp"], "a teachers-only app, made in the console", () => {
  let proxy, idp, browser, landing, desk, app;

  beforeAll(async () => {
    [proxy, idp, browser] = await Promise.all([startProxy(), startSimpleSamlPhp(), launchChromium()]);
    landing = startLandingPage();
    await proxy.json("idp", "add", idp.metadataUrl);
    idp.trust(await proxy.metadata());
    desk = await newTab(browser);
    await openConsole(desk, proxy);

    await desk.goto(`${proxy.url}/admin/apps/new`);
    await desk.getByRole("link", { name: "Web app" }).click();
    await desk.getByLabel("Name", { exact: true }).fill("Betygsboken");
    await desk.getByLabel("Redirect URIs").fill(landing.url);
    await desk.getByText("Limit who may use it").click();
    await desk.getByLabel("Teachers", { exact: true }).check();
    await desk.getByRole("button", { name: "Register" }).click();
    const client_secret = await desk.locator(".banner code").innerText();
    await desk.getByRole("link", { name: "Access" }).click();
    app = new App(proxy, { ...(await proxy.json("client", "list"))[0], client_secret });
  });
  afterAll(() => Promise.all([browser?.close(), proxy?.stop(), idp?.stop(), landing?.stop()]));

  async function signInAs(user) {
    const tab = await newTab(browser, { locale: "sv-SE" });
    await tab.goto(app.authorizationUrl());
    await logIn(tab, user);
    return tab;
  }

  async function claimsOf(tab) {
    await tab.waitForURL(`${landing.url}?*`);
    const { body } = await app.redeem(new URL(tab.url()).searchParams.get("code"));
    return (await app.userInfo(body.access_token)).body;
  }

  test("lets the teacher in, and is not told their role", async () => {
    expect(await desk.innerText(".sentence")).toBe("Only teachers may use this app.");
    expect(await claimsOf(await signInAs("larare"))).toEqual({
      sub: expect.any(String),
      name: "Test Lärare",
      given_name: "Test",
      family_name: "Lärare",
    });
  });

  test("gives the pupil a kind page in Swedish, until a rule lets their grade in", async () => {
    const tab = await signInAs("elev");
    await tab.waitForURL(`${proxy.url}/**`);
    await tab.locator("html[lang=sv] h1").waitFor();
    expect(await tab.innerText("main")).toMatch(/Betygsboken/);
    expect(await tab.innerText("h1")).toMatch(/\binte\b/i);
    expect(await tab.innerText("main")).not.toMatch(/role|teacher|access_denied|SAML/);
    expect(await tab.locator(`a[href^="${landing.url}"]`).getAttribute("href")).toContain(
      "error=access_denied",
    );

    await desk.getByText("Let more people in").click();
    await desk.getByLabel("Pupils", { exact: true }).check();
    await desk.getByLabel("Pupils in these grades").fill("7-9");
    expect(await accessibilityFaults(desk, "console-app-rules")).toEqual([]);
    await desk.getByRole("button", { name: "Add the rule" }).click();
    await desk
      .locator(".sentence")
      .getByText("Only teachers, and pupils in grades 7 to 9, may use this app.")
      .waitFor();
    expect((await claimsOf(await signInAs("elev"))).name).toBe("Åsa Öberg");
  });
});
