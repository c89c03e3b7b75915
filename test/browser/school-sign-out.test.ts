// A school in Google's manner ignores ForceAuthn and has no single logout, so only its own sign-out page helps.
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "bun:test";
import { accessibilityFaults } from "../support/axe";
import { launchChromium, newTab, PHONE, startLandingPage } from "../support/chromium";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { startGoogleSchool } from "../support/school-manners";

const HOUR = 3_600_000;

describeWith(["chromium"], "at a school in Google's manner, the next pupil reaches her own account", () => {
  let proxy, browser, landing, school, app, tab, anna;

  beforeAll(async () => {
    [proxy, browser] = await Promise.all([startProxy(), launchChromium()]);
    school = await proxy.addSchool(await startGoogleSchool(proxy), "--name", "Ekskolan");
    landing = startLandingPage();
    app = await proxy.addApp("--type", "web", "--redirect-uri", landing.url, "--claims-in-id-token");
  });
  afterAll(() => Promise.all([browser.close(), proxy.stop(), school.stop(), landing.stop()]));

  async function signInAs(user) {
    await school.typePassword(tab, user);
    await tab.waitForURL(`${landing.url}?code=*`);
    return app.tokensFrom({ location: tab.url() });
  }

  const shows = (name) => tab.getByRole("heading", { name }).waitFor();
  const press = (name) => tab.locator(".button", { hasText: name }).click();

  async function signOutAtSchool() {
    const [popup] = await Promise.all([tab.context().waitForEvent("page"), press("Sign out at your school")]);
    await popup.getByText("Signed out at the school").waitFor();
    await popup.close();
  }

  const mainButtons = () => tab.locator(".button:not(.quiet)").allInnerTexts();

  beforeEach(async () => {
    tab = await newTab(browser, { viewport: PHONE });
    await tab.goto(app.authorizationUrl());
    anna = await signInAs("anna");
    await tab.goto(app.logoutUrl({ id_token_hint: anna.id_token, post_logout_redirect_uri: landing.url }));
    await shows("Almost signed out");
  });
  afterEach(() => tab.context().close());

  test("from the sign-out page", async () => {
    expect(await mainButtons()).toEqual(["Sign out at your school"]);
    expect(await accessibilityFaults(tab, "sign-out-at-school")).toEqual([]);
    await signOutAtSchool();
    await press("Continue to Test app");
    await tab.waitForURL(landing.url);
    await tab.goto(app.authorizationUrl());
    expect((await signInAs("bo")).claims.name).toBe("Bo Ek");
  });

  test.each([
    ["an hour ago", HOUR, "Your school must check that it is you"],
    ["a moment ago", 0, "Is this you?"],
  ])("after a No that the school ignores, when the first one signed in %s", async (_, age, title) => {
    school.age(age);
    await tab.goto(app.authorizationUrl());
    await shows("Is this you?");
    expect(await tab.textContent(".person")).toContain("Anna Berg");
    await press("No, that is not me");
    await tab.getByText("still remembers the last person").waitFor();
    await shows(title);
    expect(await mainButtons()).toEqual(["Sign out at your school"]);
    expect(await accessibilityFaults(tab, `no-ignored-${age}`)).toEqual([]);

    await signOutAtSchool();
    await press("Sign in with your own account");
    await tab.getByLabel("User name").waitFor();
    // Nobody types faster.
    await Bun.sleep(2000);
    expect((await signInAs("bo")).claims.name).toBe("Bo Ek");
  });
});
