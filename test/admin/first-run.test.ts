import { afterAll, beforeAll, expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { App } from "../support/app";
import { BINARY, launch, newFolder } from "../support/binary";
import { launchChromium, newTab, startLandingPage } from "../support/chromium";
import { openConsole } from "../support/console";
import { keyNamed } from "../support/keys";
import { describeWith } from "../support/needs";
import { freePort, scratchDir, until } from "../support/scratch";
import { logIn, startSimpleSamlPhp } from "../support/simplesamlphp";

describeWith(
  ["chromium", "simplesamlphp", "faketime"],
  "from init to a sign-in, using only the console",
  () => {
    const url = `http://127.0.0.1:${freePort()}`;
    const { json, data } = newFolder();
    const landing = startLandingPage();
    const clockFile = join(scratchDir(), "faketime");
    let server, idp, browser, tab, app;

    beforeAll(async () => {
      await json("init", "--url", url);
      server = launch([BINARY, "serve", "--data", data]);
      writeFileSync(clockFile, "+0");
      const [library] = new Bun.Glob("*/faketime/libfaketime.so.1").scanSync({
        cwd: "/usr/lib",
        absolute: true,
      });
      [idp, browser] = await Promise.all([
        startSimpleSamlPhp({
          LD_PRELOAD: library,
          FAKETIME_TIMESTAMP_FILE: clockFile,
          FAKETIME_NO_CACHE: "1",
        }),
        launchChromium(),
        until("the server", () => server.output.includes("listening")),
      ]);
      tab = await newTab(browser);
    });
    afterAll(() => Promise.all([server.stop(), idp.stop(), browser.close(), landing.stop()]));

    const press = (name) => tab.getByRole("button", { name, exact: true }).click();
    const follow = (name) => tab.getByRole("link", { name, exact: true }).click();
    const mainText = () => tab.innerText("main");

    async function testSignIn(user) {
      await follow("Schools");
      await follow("Ek School");
      await tab.getByLabel("Ask for the password").check();
      await press("Start a test sign-in");
      await logIn(tab, user);
      await tab.waitForURL("**/admin/tests/*");
      return mainText();
    }

    test("the checklist leads to the metadata, and a wrong certificate is explained", async () => {
      await openConsole(tab, { json });
      expect(await mainText()).toContain("0 of 4 steps");
      await follow("Add a school");
      await follow("Other");
      const [download] = await Promise.all([
        tab.waitForEvent("download"),
        follow("download this server's metadata"),
      ]);
      idp.trust(await Bun.file(await download.path()).text());

      const outdated = (await idp.metadata()).replace(
        /(X509Certificate>)[^<]{100,}/g,
        `$1${(await keyNamed("old")).base64}`,
      );
      await tab
        .getByLabel("metadata file")
        .setInputFiles({ name: "idp.xml", mimeType: "text/xml", buffer: Buffer.from(outdated) });
      await press("Add the school");
      await tab.getByText("Added Ek School.").waitFor();

      const report = await testSignIn("elev");
      expect(report).toContain("A real sign-in would fail.");
      expect(report).toContain("signed with a certificate that is not in the school's metadata");
      expect(report).toContain("get its new metadata");
    });

    test("with the right metadata, a wrong clock is explained", async () => {
      await follow("Schools");
      await follow("Add a school");
      await follow("Other");
      await tab.getByLabel("Metadata address").fill(idp.metadataUrl);
      await press("Add the school");
      await tab.getByText("Replaced the metadata of Ek School.").waitFor();

      writeFileSync(clockFile, "+20m");
      const report = await testSignIn("elev");
      writeFileSync(clockFile, "+0");
      expect(report).toMatch(/The IdP's clock seems to be 20 minutes ahead of this server's.*NTP/);
      await follow("Overview");
      expect(await mainText()).toContain("The clock of Ek School was last seen 20 minutes ahead");
    });

    test("an app is registered, and an attribute that it lacks is explained", async () => {
      await follow("Apps");
      await follow("Register an app");
      await follow("Web app");
      await tab.getByRole("textbox", { name: "Name" }).fill("Reading app");
      await tab.getByLabel("Redirect URIs").fill(landing.url);
      await tab.getByLabel("E-mail address").check();
      await press("Register");
      const copied = (label) => tab.locator(".copy", { hasText: label }).locator("code").innerText();
      const [client_id, client_secret] = [await copied("Client id"), await copied("Client secret")];
      app = new App({ url }, { client_id, client_secret, redirect_uris: [landing.url] });
      await tab.reload();
      expect(await mainText()).not.toContain(client_secret);

      await tab.context().clearCookies({ domain: "localhost" });
      const report = await testSignIn("larare");
      expect(report).toContain("A real sign-in would work.");
      expect(report).toContain("email is missing: it comes from mail");
      expect(report).toContain("Test Lärare");
      await follow("Overview");
      expect(await mainText()).toContain("3 of 4 steps");
      expect(await mainText()).not.toContain("The clock of");
    });

    test("a pupil signs in to the app, and the checklist is gone", async () => {
      const pupil = await newTab(browser);
      await pupil.goto(app.authorizationUrl({ scope: "openid profile email" }));
      await logIn(pupil, "elev");
      await pupil.waitForURL(`${landing.url}?*`);
      const tokens = await app.redeem(new URL(pupil.url()).searchParams.get("code"));
      expect((await app.userInfo(tokens.body.access_token)).body).toMatchObject({
        name: "Åsa Öberg",
        email: "elev@ekskolan.example",
      });

      await tab.reload();
      expect(await mainText()).not.toContain("Get started");
      expect(await mainText()).toMatch(/Sign-ins today\s+1/);
    });
  },
);
