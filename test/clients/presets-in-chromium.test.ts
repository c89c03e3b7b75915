// Each app is registered in the console, and gets nothing but what its page shows.
import { afterAll, beforeAll, expect, test } from "bun:test";
import { accessibilityFaults } from "../support/axe";
import { launchChromium, newTab } from "../support/chromium";
import { openConsole } from "../support/console";
import { startGitea, startJupyterHub, startOauth2Proxy } from "../support/known-apps";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { freePort } from "../support/scratch";
import { logIn, startSimpleSamlPhp } from "../support/simplesamlphp";

const PATIENCE = 120_000;

describeWith(["chromium", "simplesamlphp"], "an app from a preset", () => {
  let proxy, idp, browser, desk;
  const started = [];

  beforeAll(async () => {
    [proxy, idp, browser] = await Promise.all([startProxy(), startSimpleSamlPhp(), launchChromium()]);
    await proxy.json("idp", "add", idp.metadataUrl);
    desk = await newTab(browser, { permissions: ["clipboard-read", "clipboard-write"] });
    await openConsole(desk, proxy);
  });
  afterAll(() =>
    Promise.all([browser?.close(), proxy?.stop(), idp?.stop(), ...started.map((app) => app.stop())]),
  );

  /** From the school's page. Gives what the Copy buttons of the steps gave, and how many clicks it all took. */
  async function register(name) {
    const port = freePort();
    let clicks = 0;
    const click = (target) => target.click().then(() => clicks++);
    await desk.goto(`${proxy.url}/admin/school?id=${encodeURIComponent(idp.entityId)}`);
    for (const link of ["Apps", "Register an app", name]) {
      await click(desk.getByRole("link", { name: link, exact: true }));
    }
    await desk.locator("input:focus").waitFor();
    await desk.keyboard.type(`http://127.0.0.1:${port}`);
    await click(desk.getByRole("button", { name: "Register" }));
    await desk.getByText("No sign-in yet").waitFor();
    await desk.waitForLoadState();
    const clicksToRegister = clicks;
    const copied = [];
    for (const button of await desk.locator(".snippet button").all()) {
      await click(button);
      await button.getByText("Copied").waitFor();
      copied.push(await desk.evaluate(() => navigator.clipboard.readText()));
    }
    idp.trust(await proxy.metadata());
    return { port, url: `http://127.0.0.1:${port}`, copied, clicks, clicksToRegister };
  }

  async function signIn(address, button) {
    const tab = await newTab(browser);
    await tab.goto(address);
    await tab.getByText(button).click();
    await logIn(tab);
    return tab;
  }

  /** The person confirms, is signed out at the school, and must give their password to get in again. */
  async function expectSignOut(tab, button) {
    await tab.getByRole("button", { name: /^(Yes, s|S)ign out/ }).click();
    await tab.getByText(button).click();
    await tab.locator("#password").waitFor();
  }

  async function expectWorking() {
    await desk.reload();
    expect(await desk.innerText("main")).toMatch(/Health\s+Working/);
  }

  describeWith(["oauth2-proxy"], "oauth2-proxy", () => {
    test(
      "takes five clicks and one typed address, and signs a pupil in and out",
      async () => {
        const { port, url, copied, clicks } = await register("oauth2-proxy");
        expect(clicks).toBe(5);
        started.push(await startOauth2Proxy(port, ...copied));
        const button = "Sign in with OpenID Connect";
        const tab = await signIn(url, button);
        await tab.getByText("Authenticated", { exact: true }).waitFor();
        await expectWorking();

        await tab.goto(
          url + (await desk.locator(".copy", { hasText: "Sign out" }).locator("code").innerText()),
        );
        await expectSignOut(tab, button);
      },
      PATIENCE,
    );
  });

  describeWith(["gitea", "git", "setpriv"], "Gitea", () => {
    test(
      "makes an account for a pupil",
      async () => {
        const { port, url, copied, clicksToRegister } = await register("Gitea");
        expect(clicksToRegister).toBe(4);
        expect(await accessibilityFaults(desk, "console-app-gitea")).toEqual([]);
        started.push(await startGitea(port, ...copied));
        const tab = await signIn(`${url}/user/login`, "Sign in with school");
        await tab.waitForURL(`${url}/`);
        await tab.goto(`${url}/user/settings`);
        expect(await tab.inputValue("#full_name")).toBe("Åsa Öberg");
        await expectWorking();
      },
      PATIENCE,
    );
  });

  describeWith(["jupyterhub", "configurable-http-proxy"], "JupyterHub", () => {
    test(
      "signs a pupil in and out",
      async () => {
        const { port, url, copied } = await register("JupyterHub");
        const hub = await startJupyterHub(port, ...copied);
        started.push(hub);
        const button = "Sign in with OAuth 2.0";
        const tab = await signIn(url, button);
        await tab.waitForURL(`${url}/hub/home*`);
        expect(await tab.innerText("#login_widget")).toMatch(/\bu[0-9a-f]{24}\b/);
        expect(hub.output).not.toContain("not recognized");
        await expectWorking();

        await tab.click("#logout");
        await expectSignOut(tab, button);
      },
      PATIENCE,
    );
  });

  test(
    "has a page whose every tab passes axe and works without scripts",
    async () => {
      await desk.goto(`${proxy.url}/admin/apps/new?type=moodle`);
      expect(await accessibilityFaults(desk, "console-new-moodle")).toEqual([]);
      await desk.getByLabel("Address of Moodle").fill("moodle.school.example");
      await desk.getByRole("button", { name: "Register" }).click();
      await desk.getByText("Set up Moodle").waitFor();
      expect(await accessibilityFaults(desk, "console-app-moodle")).toEqual([]);
      await proxy.json("client", "rotate-secret", "Moodle", "--keep-old", "24");

      const plain = await newTab(browser, {
        javaScriptEnabled: false,
        storageState: await desk.context().storageState(),
      });
      await plain.goto(desk.url());
      for (const name of ["Access", "Privacy", "Settings", "Advanced"]) {
        await plain.locator(".tabs").getByRole("link", { name }).click();
        await plain.getByRole("button", { name: "Save", exact: true }).click();
        await plain.getByText("Saved.").waitFor();
        expect(await plain.innerText(".tabs [aria-current]")).toBe(name);
        await desk.goto(plain.url());
        expect(await accessibilityFaults(desk, `console-app-${name.toLowerCase()}`)).toEqual([]);
      }
      await desk.setViewportSize({ width: 390, height: 720 });
      const tops = await desk.locator(".tabs a").evaluateAll((tabs) => tabs.map((tab) => tab.offsetTop));
      expect(new Set(tops).size).toBe(1);
      expect((await proxy.json("events")).filter(({ code }) => code === "client_updated")).toEqual([]);
    },
    PATIENCE,
  );
});
