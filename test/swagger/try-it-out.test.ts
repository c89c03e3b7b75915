import { afterAll, beforeAll, expect, test } from "bun:test";
import { accessibilityFaults } from "../support/axe";
import { launchChromium, newTab } from "../support/chromium";
import { startDemo } from "../support/demo";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";

/** The status and a part of the answer that Try it out must show, for each operation that an app calls. */
const EXPECTED = {
  getDemoTokens: [200, '"refresh_token"'],
  expireDemoToken: [200, '"expired_token"'],
  endDemoSession: [204, ""],
  authorize: [200, '"code"'],
  authorizeByPost: [200, '"code"'],
  launchApp: [200, "Demo School"],
  signOut: [200, /SAMLResponse|"state"/],
  signOutByPost: [200, /SAMLResponse|"state"/],
  getTokens: [200, '"id_token"'],
  getTokensAtAlias: [200, '"id_token"'],
  getUserInfo: [200, '"name": "Alva Åkesson"'],
  getUserInfoByPost: [200, '"name": "Alva Åkesson"'],
  introspect: [200, '"active": true'],
  revoke: [200, ""],
  discover: [200, '"issuer"'],
  listKeys: [200, '"keys"'],
};

describeWith(["chromium"], "Swagger UI", () => {
  let demo, proxy, browser, tab;

  beforeAll(async () => {
    [demo, proxy, browser] = await Promise.all([startDemo(), startProxy(), launchChromium()]);
    tab = await newTab(browser);
    await tab.goto(demo.swagger);
  });
  afterAll(() => Promise.all([demo.stop(), proxy.stop(), browser.close()]));

  test("in the demo has no operation that is not tried below", async () => {
    const { paths } = await (await fetch(`${demo.swagger}/apps/json`)).json();
    const ids = Object.values(paths).flatMap((methods) =>
      Object.values(methods).map(({ operationId }) => operationId),
    );
    expect(ids.sort()).toEqual(Object.keys(EXPECTED).sort());
  });

  test.each(Object.entries(EXPECTED))("in the demo runs %s as it stands", async (id, [status, part]) => {
    await tab.context().clearCookies();
    const operation = tab.locator(`.opblock[id$="-${id}"]`);
    await operation.locator(".opblock-summary-control").click();
    await operation.getByRole("button", { name: "Try it out" }).click();
    await operation.getByRole("button", { name: "Execute" }).click();
    const answer = operation.locator(".live-responses-table .response");
    expect(await answer.locator(".response-col_status").innerText()).toBe(String(status));
    expect(await answer.innerText()).toMatch(part);
    expect(await operation.locator(".curl-command").innerText()).not.toMatch(/NEW_|=string\b/);
    await operation.locator(".opblock-summary-control").click();
  });

  test.each([
    ["demo", () => demo],
    ["real", () => proxy],
  ])("on a %s server opens on five steps and Authorize, on a phone too", async (name, server) => {
    const page = await newTab(browser);
    await page.goto(`${server().url}/swagger`);
    const steps = page.locator(".info .renderedMarkdown > ol > li");
    await steps.first().waitFor();
    expect(await steps.count()).toBe(5);
    for (const viewport of [
      { width: 390, height: 720 },
      { width: 1280, height: 720 },
    ]) {
      await page.setViewportSize(viewport);
      for (const part of [page.getByRole("button", { name: "Authorize", exact: true }), steps.last()]) {
        const { y, height } = await part.boundingBox();
        expect(y + height).toBeLessThan(viewport.height);
      }
    }
    expect(await accessibilityFaults(page, `swagger-${name}`)).toEqual([]);

    await page.getByRole("button", { name: "Authorize", exact: true }).click();
    await page.getByLabel("Apply given OAuth2 credentials").waitFor();
    expect(await page.locator(".modal-ux-content").evaluate((dialog) => dialog.scrollTop)).toBe(0);
  });
});
