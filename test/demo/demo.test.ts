import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { Agent } from "../support/agent";
import { App, answerIn } from "../support/app";
import { accessibilityFaults } from "../support/axe";
import { BINARY, launch } from "../support/binary";
import { launchChromium, newTab } from "../support/chromium";
import { answerAtDemoSchool, startDemo, visitDemoSchool } from "../support/demo";
import { describeWith } from "../support/needs";
import { freePort, scratchDir, until } from "../support/scratch";

const OWN_URIS = ["com.example.own:/callback", "http://localhost:3000/callback"];

describe("the demo, run from a lone copy of the executable", () => {
  let demo, app;

  beforeAll(async () => {
    const alone = join(scratchDir(), "appproxy");
    copyFileSync(BINARY, alone);
    demo = await startDemo({ program: alone, flags: OWN_URIS.flatMap((uri) => ["--redirect-uri", uri]) });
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
    const page = await agent.post(action, { ...fields, SAMLResponse });
    expect([page.status, page.location]).toEqual([400, null]);
    expect(page.text).toMatch(/signature/);
  });

  test("takes the developer's own redirect URIs, and names them in the API documentation", async () => {
    expect(demo.native_client).toEqual({ client_id: app.id, redirect_uri: OWN_URIS[0] });
    const own = demo.appOf(demo.native_client);
    expect((await own.tokensFrom(await visitDemoSchool(new Agent(), own))).claims.aud).toBe(app.id);
    const { info } = await (await fetch(`${demo.url}/swagger/apps/json`)).json();
    for (const named of [app.id, app.redirectUri, ...OWN_URIS])
      expect(info.description).toContain(`\`${named}\``);
  });

  test("has a web client for those that are web addresses, which gets roles and groups from either school", async () => {
    expect(demo.web_client.redirect_uri).toBe(OWN_URIS[1]);
    const web = demo.appOf(demo.web_client);
    const parameters = { scope: "openid email roles groups" };
    const claimsOf = async (school, user) => {
      const { email, roles, groups } = (
        await web.tokensFrom(await visitDemoSchool(new Agent(), web, { school, user, parameters }))
      ).claims;
      return [email, roles, groups.sort()];
    };
    expect(await claimsOf("Demo School", "alva")).toEqual([
      "alva@demoskolan.example",
      ["student"],
      ["Klass 4A", "Kören"],
    ]);
    expect(await claimsOf("Sample School", "noor")).toEqual([undefined, ["student"], ["Elever", "Klass 4A"]]);
  });

  test.each([
    ["Demo School", "maja", "yusuf"],
    ["Sample School", "erik", "noor"],
  ])("lets only the teachers of %s into its teachers' client", async (school, teacher, pupil) => {
    const teachers = demo.appOf(demo.teachers_client);
    const visit = (user) => visitDemoSchool(new Agent(), teachers, { school, user });
    expect((await teachers.tokensFrom(await visit(teacher))).claims.aud).toBe(teachers.id);
    const refusal = await visit(pupil);
    expect([refusal.status, refusal.text]).toEqual([403, expect.stringContaining("No access rule")]);
  });

  async function followPortalLink() {
    const agent = new Agent();
    const follow = async (page) => agent.get((await page).location);
    const back = await answerAtDemoSchool(agent, await follow(follow(agent.get(demo.launch_link))), {
      user: "erik",
    });
    return follow(follow(back));
  }

  test("has a portal's link that skips the picker, and its app takes no other issuer", async () => {
    expect((await followPortalLink()).title).toBe("Hello, Erik Hägg");
    const agent = new Agent();
    const { location } = await agent.get(`${demo.demo_app}/launch?iss=https://other.example`);
    expect((await agent.get(location)).text).toContain("The link is for another issuer.");
  });

  test("shows the cause on an error page, and that of a refused token request under Failures", async () => {
    const redirect_uri = "https://wrong.example/<b>";
    const page = await new Agent().get(app.authorizationUrl({ redirect_uri }));
    expect(page.text).toContain(redirect_uri);
    const mistyped = demo.appOf({ ...demo.web_client, client_secret: "mistyped" });
    expect((await mistyped.redeem("any")).status).toBe(401);
    const { text } = await new Agent().get(demo.failures);
    for (const part of ["its secret is missing or wrong", redirect_uri, page.reference])
      expect(text).toContain(part);
  });

  test("its app does not take an ID token for a logout token", async () => {
    const [, logout_token] = (await followPortalLink()).text.match(/"id_token": "([^"]+)"/);
    expect((await new Agent().post(`${demo.demo_app}/signed-out`, { logout_token })).status).toBe(400);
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
      await tab.getByRole("link", { name: "Demo School" }).click();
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

    test("a pupil is refused by the teachers' app, a teacher gets in, and one sign-out ends both apps", async () => {
      const tab = await newTab(browser);
      const press = (name) => tab.getByRole("button", { name }).click();
      const follow = (name) => tab.getByRole("link", { name }).click();
      async function launchAs(person) {
        await tab.goto(demo.url);
        await follow("Teachers' app");
        await follow(/^Sample School/);
        await press(person);
      }
      await launchAs("Noor");
      await tab.getByText("No access rule").waitFor();
      await follow("Teachers' app");
      expect(await tab.getByRole("alert").innerText()).toStartWith("access_denied");
      await follow("Failures");
      expect(await accessibilityFaults(tab, "demo-failures")).toEqual([]);

      await tab.context().clearCookies();
      await launchAs("Erik");
      await follow("Demo app");
      await press("Sign in");
      await press("Sign out");
      await tab.getByRole("button", { name: "Sign in" }).waitFor();
      const told = await until("the logout token", async () => {
        await tab.goto(demo.teachers_app);
        return (await tab.getByRole("status").allInnerTexts())[0];
      });
      expect([told, await tab.locator("h1").innerText()]).toEqual([
        expect.stringContaining("signed out"),
        "Teachers' app",
      ]);
    });

    test("Swagger UI's Authorize button signs in and calls UserInfo, loading nothing from outside", async () => {
      const { tab, problems } = await offlineTab();
      await tab.goto(demo.swagger);
      await tab.getByText("Give a stock").waitFor();
      expect(await tab.getByText("/admin/api/").count()).toBe(0);
      expect(await accessibilityFaults(tab, "swagger")).toEqual([]);
      await tab.getByRole("button", { name: "Authorize", exact: true }).click();
      const [school] = await Promise.all([
        tab.waitForEvent("popup"),
        tab.getByLabel("Apply given OAuth2 credentials").click(),
      ]);
      await school.getByRole("link", { name: "Demo School" }).click();
      await school.getByRole("button", { name: "Maja" }).click();
      // Whether she is asked "Is this you?" depends on how fast the school answered.
      school
        .locator('[name="confirm"][value="yes"]')
        .click()
        .catch(() => {});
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
  const data = await until("the demo", () => demo.output.match(/with --data (\S+)\n/)[1]);
  expect(demo.output).toContain("se.skolfederation.7ueo1swctdtc://localhost");
  expect(demo.output).toMatch(/curl -u demo-service:[\w-]{43} /);
  await expect(fetch(`http://127.0.0.2:${port}/healthz`)).rejects.toThrow();
  expect(existsSync(data)).toBe(true);
  expect(await demo.stop("SIGINT")).toBe(0);
  expect(existsSync(data)).toBe(false);
});
