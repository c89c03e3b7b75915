// Chromium takes a site that it is only ever redirected through for a tracker, and deletes its cookies.

import { afterEach, beforeEach, expect, test } from "bun:test";
import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { launchOptions } from "../support/chromium";
import { rowsOf } from "../support/database";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { NAME_ID, OID } from "../support/school";
import { scratchDir, scratchFile, until } from "../support/scratch";
import { logIn, startSimpleSamlPhp } from "../support/simplesamlphp";

/** It purges only in a lasting profile that blocks third-party cookies. */
async function openTablet() {
  const profile = scratchDir();
  mkdirSync(join(profile, "Default"));
  writeFileSync(
    join(profile, "Default/Preferences"),
    JSON.stringify({ profile: { cookie_controls_mode: 1 } }),
  );
  const options = launchOptions(true);
  // It usually waits an hour.
  const args = [...options.args, "--enable-features=DIPS:grace_period/8s/timer_delay/1s"];
  const context = await chromium.launchPersistentContext(profile, { ...options, args, locale: "en-GB" });
  context.setDefaultTimeout(30_000);
  return context;
}

/** An app whose pages have one link: to the address in `to`. */
function startApp() {
  const page = (request) =>
    new Response(
      `<!doctype html><title>App</title><h1>The app</h1><a href="${Bun.escapeHTML(new URL(request.url).searchParams.get("to") ?? "")}">Go</a>`,
      { headers: { "content-type": "text/html" } },
    );
  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: page });
  return { url: `http://localhost:${server.port}/`, stop: () => server.stop(true) };
}

/** Makes the school send the user name, which is an address, as its NameID. */
async function nameByAddress(idp, proxy) {
  const filter = `['class' => 'saml:AttributeNameID', 'attribute' => '${OID.eppn}', 'Format' => '${NAME_ID.email}']`;
  const settings = `['NameIDFormat' => '${NAME_ID.email}', 'authproc' => [1 => ${filter}]]`;
  appendFileSync(
    join(idp.dir, "metadata/saml20-idp-hosted.php"),
    `$metadata['${idp.entityId}'] += ${settings};`,
  );
  idp.trust((await proxy.metadata()).replace(/<(\w+:)?NameIDFormat>.*?NameIDFormat>/g, ""));
}

describeWith(["chromium", "simplesamlphp"], "when Chromium has deleted our cookies", () => {
  let proxy, idp, site, app, tablet, tab;

  beforeEach(async () => {
    [proxy, idp, tablet] = await Promise.all([startProxy(), startSimpleSamlPhp(), openTablet()]);
    idp.trust(await proxy.metadata());
    site = startApp();
    app = await proxy.addApp("--type", "web", "--redirect-uri", site.url, "--claims-in-id-token");
    tab = await tablet.newPage();
  });
  afterEach(() => Promise.all([tablet.close(), proxy.stop(), idp.stop(), site.stop()]));

  async function follow(to) {
    await tab.goto(`${site.url}?${new URLSearchParams({ to })}`);
    await tab.getByRole("link", { name: "Go" }).click();
  }

  async function arrival() {
    await tab.waitForURL(`${site.url}?code=*`);
    return app.tokensFrom({ location: tab.url() });
  }

  async function signIn(user) {
    await follow(app.authorizationUrl());
    await logIn(tab, user);
    return arrival();
  }

  async function purge() {
    await tab.goto(site.url);
    await until("Chromium to purge us", async () => (await tablet.cookies(proxy.url)).length === 0);
    expect(await tablet.cookies(idp.url)).not.toEqual([]);
  }

  test("after a sign-out that did not reach the school, the next pupil is asked and gets her own account", async () => {
    const withoutLogout = (await idp.metadata()).replace(/<md:SingleLogoutService[^>]*>/g, "");
    await proxy.json("idp", "add", scratchFile(withoutLogout));
    const first = await signIn("larare");
    // Looking into our page would count as a tap on it, and Chromium spares a site that has had one.
    const signedOut = tab.waitForResponse(`${proxy.url}/OIDC/logout?*`);
    await follow(app.logoutUrl({ id_token_hint: first.id_token }));
    expect(await (await signedOut).text()).toContain("Almost signed out");
    await purge();

    await follow(app.authorizationUrl());
    await tab.getByRole("heading", { name: "Is this you?" }).waitFor();
    expect(await tab.textContent(".person")).toContain(first.claims.name);
    await tab.getByRole("button", { name: "No, that is not me" }).click();
    await logIn(tab, "elev");
    expect((await arrival()).claims.name).toBe("Åsa Öberg");
  });

  test("the ID token still signs the pupil out at a school that names her by her address", async () => {
    await nameByAddress(idp, proxy);
    await proxy.json("idp", "add", idp.metadataUrl);
    const { id_token } = await signIn("elev");
    expect(rowsOf(proxy, "sessions")[0].name_id).toContain("elev@ekskolan.example");
    await purge();

    await follow(app.logoutUrl({ id_token_hint: id_token }));
    await tab.waitForURL(`${proxy.url}/Saml2/slo?*`);
    await tab.getByRole("heading", { name: "Almost signed out" }).waitFor();
    // An unknown browser is not forced, so the school would answer by itself if it still knew her.
    await tablet.clearCookies({ domain: "127.0.0.1" });
    expect((await signIn("larare")).claims.name).toBe("Test Lärare");
  });
});
