import { afterAll, beforeAll, expect, test } from "bun:test";
import { launchChromium, newTab, startLandingPage } from "../support/chromium";
import { openConsole } from "../support/console";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { logIn, startSimpleSamlPhp } from "../support/simplesamlphp";

describeWith(["chromium", "simplesamlphp"], "an invited teacher, in Chromium", () => {
  let proxy, idp, browser, landing, app, operator, teacher;

  beforeAll(async () => {
    [proxy, idp, browser] = await Promise.all([startProxy(), startSimpleSamlPhp(), launchChromium()]);
    landing = startLandingPage();
    idp.trust(await proxy.metadata());
    await proxy.json("idp", "add", idp.metadataUrl);
    app = await proxy.addApp("--type", "web", "--redirect-uri", landing.url);
    [operator, teacher] = await Promise.all([newTab(browser), newTab(browser)]);
  });
  afterAll(() => Promise.all([proxy.stop(), idp.stop(), browser.close(), landing.stop()]));

  const press = (tab, name) => tab.getByRole("button", { name, exact: true }).click();
  const heading = (tab, name) => tab.getByRole("heading", { name, level: 1 }).waitFor();

  async function signInToConsole(user) {
    await teacher.goto(`${proxy.url}/admin`);
    await press(teacher, "Sign in with your school account");
    await logIn(teacher, user);
  }

  test("accepts the invitation at SimpleSAMLphp, and gets the helpdesk's console", async () => {
    await openConsole(operator, proxy);
    await operator.getByRole("link", { name: "Administrators" }).click();
    await operator.getByLabel("Their name").fill("Läraren");
    await press(operator, "Make an invitation");

    await teacher.goto(await operator.locator(".copy code").innerText());
    await press(teacher, "Accept and sign in");
    await logIn(teacher, "larare");
    await heading(teacher, "Overview");
    const menu = await teacher.getByRole("navigation").getByRole("link").allInnerTexts();
    expect(menu).toEqual(["Overview", "People", "Events", "Health"]);
  });

  test("must type the password again although the school remembers them, and a pupil's is refused", async () => {
    await press(teacher, "Sign out");
    await heading(teacher, "AppProxy console");
    await signInToConsole("elev");
    await heading(teacher, "You were not let in");

    await teacher.goto(app.authorizationUrl({ prompt: "login" }));
    // Nobody types faster, so a quicker answer about the one who was just refused is doubted.
    await Bun.sleep(2000);
    await logIn(teacher, "elev");
    await teacher.waitForURL(`${landing.url}?code=*`);
    expect((await teacher.goto(`${proxy.url}/admin`)).status()).toBe(401);

    await signInToConsole("larare");
    await heading(teacher, "Overview");
  });

  test("signs a pupil out under their own name, and is out when removed", async () => {
    await teacher.getByRole("link", { name: "People" }).click();
    await teacher.getByRole("textbox").fill("elev");
    await press(teacher, "Find");
    await teacher.getByText("Sign out everywhere").click();
    await press(teacher, "Sign out this person");
    await teacher.getByRole("status").waitFor();
    expect((await proxy.json("events"))[0]).toMatchObject({
      code: "user_signed_out",
      actor: expect.stringMatching(/^Läraren \(helpdesk/),
    });

    await operator.reload();
    await operator.getByText("Remove", { exact: true }).click();
    await press(operator, "Remove Läraren");
    await operator.getByText("Removed Läraren").waitFor();
    expect((await teacher.reload()).status()).toBe(401);
  });
});
