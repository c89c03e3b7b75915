// The cases in which the browser's own rules decide: SameSite, content security policy, history and frames.
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "bun:test";
import { answerIn } from "../support/app";
import { launchChromium, newTab, PHONE, startLandingPage, watchAppLaunches } from "../support/chromium";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { startSchoolSite } from "../support/school-site";
import { until } from "../support/scratch";

describeWith(["chromium"], "in Chromium", () => {
  let proxy, browser, landing, school, web, native, tab;

  beforeAll(async () => {
    [proxy, browser] = await Promise.all([startProxy(), launchChromium({ whole: true })]);
    school = await startSchoolSite(proxy, "ekskolan.example", { binding: "POST" });
    landing = startLandingPage();
    web = await proxy.addApp("--type", "web", "--redirect-uri", landing.url);
    native = await proxy.addApp();
  });
  afterAll(() => Promise.all([browser.close(), proxy.stop(), school.stop(), landing.stop()]));

  beforeEach(async () => {
    tab = await newTab(browser, { viewport: PHONE });
  });
  afterEach(() => tab.context().close());

  const press = (name, page = tab) => page.getByText(name, { exact: true }).last().click();
  const heading = () => tab.textContent("main h1");

  async function arrival(page = tab) {
    await page.waitForURL(`${landing.url}?*`);
    return { location: page.url() };
  }

  async function signIn(parameters) {
    await tab.goto(web.authorizationUrl(parameters));
    await press("Log in");
    return arrival();
  }

  test("a sign-in passes through both forms to the app, though the school's POST has no cookie", async () => {
    const posted = tab.waitForRequest(`${proxy.url}/Saml2/acs`);
    const state = '{"a+b": "100%, å"}';
    const page = await signIn({ state });
    expect(await (await posted).allHeaders()).toMatchObject({ "sec-fetch-site": "cross-site" });
    expect(await (await posted).allHeaders()).not.toHaveProperty("cookie");
    expect(answerIn(page).state).toBe(state);
    expect((await web.tokensFrom(page)).claims.idp).toBe(school.entityId);
  });

  test("form_post reaches the app with our origin, and with no path", async () => {
    const posted = tab.waitForRequest(landing.url);
    await tab.goto(web.authorizationUrl({ response_mode: "form_post" }));
    await press("Log in");
    expect(await (await posted).allHeaders()).toMatchObject({ origin: proxy.url, referer: `${proxy.url}/` });
  });

  test("two tabs that start at once both complete, each with its own state and nonce", async () => {
    const tabs = [tab, await tab.context().newPage()];
    await Promise.all(
      tabs.map((page, n) => page.goto(web.authorizationUrl({ state: `s${n}`, nonce: `n${n}` }))),
    );
    for (const n of [1, 0]) {
      await press("Log in", tabs[n]);
      const page = await arrival(tabs[n]);
      expect([answerIn(page).state, (await web.tokensFrom(page)).claims.nonce]).toEqual([`s${n}`, `n${n}`]);
    }
  });

  test("an app that starts over while the first sign-in waits at the school completes", async () => {
    await tab.goto(web.authorizationUrl({ state: "abandoned" }));
    await tab.waitForURL(school.ssoUrl);
    expect(answerIn(await signIn({ state: "new" }))).toMatchObject({
      state: "new",
      code: expect.any(String),
    });
  });

  test("cancelling at the school gives the app access_denied", async () => {
    await tab.goto(web.authorizationUrl());
    await press("Cancel");
    expect(answerIn(await arrival())).toMatchObject({ error: "access_denied", state: "the-state" });
  });

  test("Back to the school's page gives an explanation and a way back, but no second code", async () => {
    const redirecting = await startSchoolSite(proxy, "bokskolan.example");
    try {
      await signIn({ idp_hint: redirecting.entityId });
      await tab.goBack();
      await press("Log in");
      expect(await heading()).toBe("This page is already used");
      await press("Back to Test app");
      expect(answerIn(await arrival()).error).toBe("access_denied");
    } finally {
      await proxy.json("idp", "remove", redirecting.entityId);
      await redirecting.stop();
    }
  });

  /** Slow enough to have been typed. */
  async function logInByHand(page = tab) {
    await page.waitForURL(school.ssoUrl);
    await Bun.sleep(2000);
    await press("Log in", page);
  }

  test("the hand-off page opens the app by itself, a reload gives no second code, and a late tap gets a new one", async () => {
    const launches = await watchAppLaunches(tab);
    await tab.goto(native.authorizationUrl());
    await logInByHand();
    const location = await until("the app to open", () => launches[0]);
    expect(location).toStartWith(`${native.redirectUri}?code=`);

    await tab.clock.setSystemTime(Date.now() + 120_000);
    await tab.dispatchEvent("#continue", "click");
    const late = await until("the app to open again", () => launches[1]);
    expect(late).not.toBe(location);
    expect((await native.tokensFrom({ location: late })).claims.aud).toBe(native.id);

    await tab.reload();
    expect(await heading()).toBe("This page is already used");
    expect(launches).toHaveLength(2);
  });

  test("without JavaScript, buttons and links lead all the way, also by form_post", async () => {
    const plain = await newTab(browser, { javaScriptEnabled: false });
    await plain.goto(native.authorizationUrl());
    await press("Continue", plain);
    await logInByHand(plain);
    const location = await plain.getAttribute("#continue", "href");
    expect((await native.tokensFrom({ location })).claims.aud).toBe(native.id);

    await plain.goto(web.authorizationUrl({ response_mode: "form_post" }));
    const posted = plain.waitForRequest(landing.url);
    await plain.click("#continue");
    expect((await web.redeem((await posted).postDataJSON().code)).status).toBe(200);
    await plain.context().close();
  });

  /** Shows markup on a page of another site than the proxy's. */
  async function onAnotherSite(markup) {
    await tab.goto(landing.url.replace("127.0.0.1", "localhost"));
    await tab.evaluate((html) => document.body.insertAdjacentHTML("beforeend", html), markup);
  }

  async function postFromAnotherSite(path, fields) {
    const inputs = fields.map(([name, value]) => `<input type="hidden" name="${name}" value="${value}">`);
    await onAnotherSite(
      `<form method="post" action="${proxy.url}${path}">${inputs.join("")}<button>Go</button></form>`,
    );
    await press("Go");
  }

  test("an authorization request that another site posts finds the session", async () => {
    await signIn();
    await postFromAnotherSite("/Saml2/OIDC/authorization", web.authorizationParameters({ prompt: "none" }));
    expect(answerIn(await arrival())).toHaveProperty("code");
  });

  test("a sign-out that another site posts needs the person's own yes, and then returns to the app", async () => {
    const { access_token } = await web.tokensFrom(await signIn());
    await postFromAnotherSite(
      "/OIDC/logout",
      Object.entries({ client_id: web.id, post_logout_redirect_uri: landing.url }),
    );
    expect([await heading(), (await web.userInfo(access_token)).status]).toEqual(["Sign out?", 200]);
    await press("Sign out");
    await press("Continue to Test app");
    await tab.waitForURL(landing.url);
    expect((await web.userInfo(access_token)).status).toBe(401);
  });

  test("prompt=none in another site's frame, which gets no cookies, still answers the app", async () => {
    await onAnotherSite(`<iframe src="${web.authorizationUrl({ prompt: "none" })}"></iframe>`);
    const frame = await until("the frame", () =>
      tab.frames().find((each) => each.url().startsWith(`${landing.url}?`)),
    );
    expect(answerIn({ location: frame.url() })).toMatchObject({
      error: "login_required",
      state: "the-state",
    });
  });

  test("a script can read UserInfo from a registered origin, and from no other", async () => {
    const { access_token } = await web.tokensFrom(await signIn());
    const readName = () =>
      tab.evaluate(
        ([url, token]) =>
          fetch(url, { headers: { authorization: `Bearer ${token}` } }).then(
            async (response) => (await response.json()).name,
            () => "blocked",
          ),
        [`${proxy.url}/OIDC/userinfo`, access_token],
      );
    expect(await readName()).toBe("Åsa Öberg");
    await onAnotherSite("");
    expect(await readName()).toBe("blocked");
  });
});
