import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { Agent } from "../support/agent";
import { App, answerIn } from "../support/app";
import { accessibilityFaults } from "../support/axe";
import { BINARY, launch } from "../support/binary";
import { launchChromium, newTab } from "../support/chromium";
import { startDemo, visitDemoSchool } from "../support/demo";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { freePort, scratchDir, until } from "../support/scratch";

describe("the demo, run from a lone copy of the executable", () => {
  let demo, app;

  beforeAll(async () => {
    const alone = join(scratchDir(), "appproxy");
    copyFileSync(BINARY, alone);
    demo = await startDemo([alone]);
    app = new App(demo, {
      client_id: "7ueo1swctdtc",
      redirect_uris: ["se.skolfederation.7ueo1swctdtc://localhost"],
    });
  });
  afterAll(() => demo.stop());

  test("signs its native client in, and lets its service client introspect", async () => {
    const tokens = await app.tokensFrom(await visitDemoSchool(new Agent(), app));
    const backEnd = new App(demo, { ...demo.service_client, redirect_uris: [] });
    expect((await backEnd.introspect(tokens.access_token)).body).toMatchObject({
      active: true,
      client_id: app.id,
      name: "Alva Åkesson",
    });
  });

  test("lets the person cancel at the school", async () => {
    expect(answerIn(await visitDemoSchool(new Agent(), app, { cancel: "1" })).error).toBe("access_denied");
  });

  test("really checks the school's signature", async () => {
    const agent = new Agent();
    const login = await agent.get((await agent.get(app.authorizationUrl())).location);
    const { action, fields } = (await agent.post(login.form.action, { ...login.form.fields, user: "alva" }))
      .form;
    const SAMLResponse = btoa(atob(fields.SAMLResponse).replace("alva@", "maja@"));
    expect((await agent.post(action, { ...fields, SAMLResponse })).title).toBe("We could not sign you in");
  });

  describeWith(["chromium"], "in a browser", () => {
    let browser;
    beforeAll(async () => {
      browser = await launchChromium();
    });
    afterAll(() => browser.close());

    async function offlineTab() {
      const tab = await newTab(browser);
      const problems = [];
      tab
        .context()
        .on(
          "request",
          (request) =>
            /^(data|blob):/.test(request.url()) ||
            request.url().startsWith(demo.url) ||
            problems.push(request.url()),
        );
      tab.context().on("console", (message) => message.type() === "error" && problems.push(message.text()));
      return { tab, problems };
    }

    test("the demo app signs in, refreshes, introspects and signs out", async () => {
      const { tab, problems } = await offlineTab();
      const press = (name) => tab.getByRole("button", { name }).click();
      const shown = async (id) => JSON.parse(await tab.innerText(id));
      await tab.goto(demo.demo_app);
      expect(await accessibilityFaults(tab, "demo-app")).toEqual([]);
      await press("Sign in");
      await tab.waitForURL("**/demo/school?*");
      expect(await accessibilityFaults(tab, "demo-school")).toEqual([]);
      await press("Yusuf");
      expect(await shown("#userinfo")).toMatchObject({ name: "Yusuf Lindö", school_grade: "8" });

      const before = await shown("#tokens");
      await press("Refresh");
      await tab.getByRole("status").waitFor();
      const after = await shown("#tokens");
      expect(after.refresh_token).not.toBe(before.refresh_token);
      await press("Introspect");
      expect(await shown("#introspection")).toMatchObject({
        active: true,
        sub: (await shown("#id-token")).sub,
      });
      expect(await accessibilityFaults(tab, "demo-signed-in")).toEqual([]);

      await press("Sign out");
      await tab.getByRole("button", { name: "Sign in" }).waitFor();
      expect((await app.userInfo(after.access_token)).status).toBe(401);
      expect(problems).toEqual([]);
    });

    test("Swagger UI's Authorize button signs in and calls UserInfo, loading nothing from outside", async () => {
      const { tab, problems } = await offlineTab();
      await tab.goto(demo.swagger);
      await tab.getByText("Sign someone in").waitFor();
      expect(await accessibilityFaults(tab, "swagger")).toEqual([]);
      await tab.getByRole("button", { name: "Authorize", exact: true }).click();
      const [school] = await Promise.all([
        tab.waitForEvent("popup"),
        tab.getByLabel("Apply given OAuth2 credentials").click(),
      ]);
      await school.getByRole("button", { name: "Maja" }).click();
      await tab.getByLabel("Remove authorization").waitFor();
      await tab.locator(".close-modal").click();

      const userInfo = tab.locator("#operations-Tokens-getUserInfo");
      await userInfo.locator(".opblock-summary-control").click();
      await userInfo.getByRole("button", { name: "Try it out" }).click();
      await userInfo.getByRole("button", { name: "Execute" }).click();
      expect(await userInfo.locator(".live-responses-table").innerText()).toContain('"name": "Maja Ekblad"');
      expect(problems).toEqual([]);
    });
  });
});

test("the demo prints how to use it, listens on 127.0.0.1 only, and deletes its data", async () => {
  const port = freePort();
  const demo = launch([BINARY, "demo", "--port", String(port)]);
  const data = await until("the demo", () => demo.output.match(/--data (\S+)\n/)[1]);
  expect(demo.output).toContain("se.skolfederation.7ueo1swctdtc://localhost");
  expect(demo.output).toMatch(/curl -u demo-service:[\w-]{43} /);
  await expect(fetch(`http://127.0.0.2:${port}/healthz`)).rejects.toThrow();
  expect(existsSync(data)).toBe(true);
  expect(await demo.stop("SIGINT")).toBe(0);
  expect(existsSync(data)).toBe(false);
});

test("serve has no demo school and no demo app", async () => {
  const proxy = await startProxy();
  const statuses = await Promise.all(
    ["/demo", "/demo/school"].map(async (path) => (await fetch(proxy.url + path)).status),
  );
  await proxy.stop();
  expect(statuses).toEqual([404, 404]);
});
