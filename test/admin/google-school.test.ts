import { afterAll, beforeAll, expect, test } from "bun:test";
import { decodeJwt } from "jose";
import { HOUR } from "../../src/time";
import { launchChromium, newTab, startLandingPage } from "../support/chromium";
import { openConsole } from "../support/console";
import { describeWith } from "../support/needs";
import { addAuthenticator, startProxyWithHostName } from "../support/passkeys";
import { startGoogleSchool } from "../support/school-manners";

describeWith(["chromium"], "the first hour at a school in Google's manner", () => {
  let proxy, school, browser, landing, app;

  beforeAll(async () => {
    [proxy, browser] = await Promise.all([startProxyWithHostName(), launchChromium()]);
    [school, landing] = [await startGoogleSchool(proxy), startLandingPage()];
    app = await proxy.addApp("--type", "web", "--redirect-uri", landing.url, "--scope", "profile");
  });
  afterAll(() => Promise.all([proxy.stop(), school.stop(), browser.close(), landing.stop()]));

  const press = (tab, name) => tab.getByRole("button", { name, exact: true }).click();
  const follow = (tab, name) => tab.getByRole("link", { name, exact: true }).click();
  const heading = (tab, name) => tab.getByRole("heading", { name, level: 1 }).waitFor();

  async function addAndTestSchool(tab) {
    await follow(tab, "Add a school");
    await follow(tab, "Google Workspace");
    const file = {
      name: "GoogleIDPMetadata.xml",
      mimeType: "text/xml",
      buffer: Buffer.from(school.metadata()),
    };
    await tab.getByLabel("The metadata file").setInputFiles(file);
    await tab.getByLabel("School name").fill("Ekskolan");
    await press(tab, "Add the school");
    await tab.getByText("Added Ekskolan.").waitFor();
    await press(tab, "Start a test sign-in");
    await school.typePassword(tab, "ivar");
    await tab.getByText("A real sign-in would work.").waitFor();
  }

  /** Google remembers the account from the test sign-in, so it never asks for the password again. */
  async function becomeAdministrator(tab) {
    await follow(tab, "Administrators");
    await tab.getByLabel("Their name").fill("Ivar");
    await tab.getByRole("group", { name: "Their role" }).getByLabel("Admin").check();
    await press(tab, "Make an invitation");
    await tab.goto(await tab.locator(".copy code").innerText());
    await press(tab, "Accept and sign in");
    await tab.getByText("ivar@ekskolan.example").waitFor();
    await press(tab, "Yes, make a passkey");
    await press(tab, "Sign out");
    await press(tab, "Sign in with your school account");
    await press(tab, "Use my passkey");
    await heading(tab, "Overview");
  }

  const openApp = (tablet) => tablet.goto(app.authorizationUrl({ scope: "openid profile" }));

  /** After a sign-out, an answer within two seconds is not taken for a typed password. */
  async function typeByHand(tablet, user) {
    await heading(tablet, "Sign in at the school");
    await Bun.sleep(2000);
    await school.typePassword(tablet, user);
  }

  async function tokensIn(tablet) {
    await tablet.waitForURL(`${landing.url}?code=*`);
    const { body } = await app.redeem(new URL(tablet.url()).searchParams.get("code"));
    return {
      ...body,
      name: (await app.userInfo(body.access_token)).body.name,
      sub: decodeJwt(body.id_token).sub,
    };
  }

  async function signOutAtSchool(tablet) {
    const [opened] = await Promise.all([
      tablet.context().waitForEvent("page"),
      follow(tablet, "Sign out at your school"),
    ]);
    await heading(opened, "Signed out at the school");
    await opened.close();
  }

  test("goes from its metadata to an administrator with a passkey, and to two pupils on one tablet", async () => {
    const [office, tablet] = await Promise.all([newTab(browser), newTab(browser)]);
    await addAuthenticator(office);
    await openConsole(office, proxy);
    await addAndTestSchool(office);
    school.age(HOUR);
    await becomeAdministrator(office);
    expect(await proxy.json("admin", "list")).toMatchObject([
      { name: "Ivar", role: "admin", school: "Ekskolan", passkeys: [{ used_at: expect.any(String) }] },
    ]);

    await openApp(tablet);
    await school.typePassword(tablet, "bo");
    const bo = await tokensIn(tablet);
    school.age(HOUR);
    await follow(office, "People");
    await office.getByRole("textbox").first().fill("bo@ekskolan.example");
    await press(office, "Find");
    await office.getByText("Sign out everywhere").click();
    await press(office, "Sign out this person");
    await office.getByRole("status").waitFor();
    expect([bo.name, (await app.userInfo(bo.access_token)).status]).toEqual(["Bo Ek", 401]);

    // The school still remembers Bo, and answers for him even when it is told to ask.
    await openApp(tablet);
    await heading(tablet, "Is this you?");
    expect(await tablet.innerText("main")).toMatch(/Bo Ek\s+Ekskolan/);
    await press(tablet, "No, that is not me");
    await signOutAtSchool(tablet);
    await follow(tablet, "Sign in with your own account");
    await typeByHand(tablet, "anna");
    const anna = await tokensIn(tablet);
    expect([anna.name, anna.sub === bo.sub]).toEqual(["Anna Berg", false]);

    // When she signs out in the app herself, the same button is on the sign-out page.
    school.age(HOUR);
    await tablet.goto(app.logoutUrl({ id_token_hint: anna.id_token }));
    await signOutAtSchool(tablet);
    await openApp(tablet);
    await typeByHand(tablet, "bo");
    expect((await tokensIn(tablet)).sub).toBe(bo.sub);
  });
});
