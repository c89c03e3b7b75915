// Cookies, forms that post themselves and frames are each engine's own affair, and school tablets are iPads.
import { afterAll, beforeAll, expect, test } from "bun:test";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { freePort } from "../support/scratch";
import { startSimpleSamlPhp } from "../support/simplesamlphp";
import { ENGINES, NO_WAY_OUT, startBrowser } from "./webdriver";

const ENTER = "\ue007";
const SLOW = 120_000;

/** A web app on another site than the proxy. Its pages show what they were sent. */
function startApp() {
  const visits = [];
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      const { pathname, searchParams } = new URL(request.url);
      const sent = request.method === "POST" ? await request.formData() : searchParams;
      const visit = {
        pathname,
        method: request.method,
        origin: request.headers.get("origin"),
        ...Object.fromEntries(sent),
      };
      visits.push(visit);
      const page = `<!doctype html><meta charset="utf-8"><title>App</title><p id="visit">${visits.length - 1}</p>`;
      return new Response(page, { headers: { "content-type": "text/html" } });
    },
  });
  return { url: `http://localhost:${server.port}`, visits, stop: () => server.stop(true) };
}

for (const [name, engine] of Object.entries(ENGINES)) {
  describeWith(
    [...engine.needs, "simplesamlphp"],
    `one tablet in ${name}, with SimpleSAMLphp as the school`,
    () => {
      let proxy, idp, browser, site, app, tokens;

      const addApp = (path, ...flags) =>
        proxy.addApp("--type", "web", "--redirect-uri", `${site.url}/${path}`, ...flags);

      beforeAll(async () => {
        [proxy, idp] = await Promise.all([startProxy(), startSimpleSamlPhp()]);
        site = startApp();
        idp.trust(await proxy.metadata());
        await proxy.json("idp", "add", idp.metadataUrl);
        app = await addApp("callback", "--post-logout-uri", `${site.url}/bye`);
        browser = await startBrowser(engine);
      }, SLOW);
      afterAll(() => Promise.all([browser?.stop(), proxy.stop(), idp.stop(), site.stop()]), SLOW);

      const step = (what, run) => test(what, run, SLOW);
      const arrival = async () => site.visits[Number(await browser.text("#visit"))];

      async function nameFrom(answer) {
        tokens = await app.tokensFrom({ form: { fields: answer } });
        return tokens.claims.name;
      }

      async function logIn(user) {
        await browser.type("#username", user);
        await browser.type("#password", user + ENTER);
      }

      /** As tracking prevention does. The school keeps its own, and its sign-in is then no longer a new one. */
      async function loseOurCookies() {
        await browser.goto(proxy.url);
        await browser.deleteCookies();
        await Bun.sleep(2000);
      }

      step("can reach no other host", async () => {
        await browser.goto(`http://127.0.0.2:${freePort()}/`);
        expect(await browser.text("body")).toContain(NO_WAY_OUT);
      });

      step("a pupil who types her password comes to the app unasked", async () => {
        const state = '{"a+b": "100%, å"}';
        await browser.goto(app.authorizationUrl({ state }));
        await logIn("elev");
        const answer = await arrival();
        expect(answer).toMatchObject({ pathname: "/callback", method: "GET", state });
        expect(await nameFrom(answer)).toBe("Åsa Öberg");
      });

      step("form_post posts her next code by itself, from our origin", async () => {
        await browser.goto(app.authorizationUrl({ response_mode: "form_post", state: "posted" }));
        const answer = await arrival();
        expect(answer).toMatchObject({ method: "POST", state: "posted", origin: proxy.url });
        expect(await nameFrom(answer)).toBe("Åsa Öberg");
      });

      step('without our cookies she is asked "Is this you?", and Yes leads to the app', async () => {
        await loseOurCookies();
        await browser.goto(app.authorizationUrl());
        expect(await browser.text(".person")).toContain("Åsa Öberg");
        expect(await browser.text("h1")).toBe("Is this you?");
        await browser.click('[name="confirm"][value="yes"]');
        expect(await nameFrom(await arrival())).toBe("Åsa Öberg");
      });

      step("No makes the school ask for a password, and the next person gets their own account", async () => {
        await loseOurCookies();
        await browser.goto(app.authorizationUrl());
        await browser.click('[name="confirm"][value="no"]');
        await logIn("larare");
        expect(await nameFrom(await arrival())).toBe("Test Lärare");
      });

      step(
        "signing out ends the tokens, tells another app in a frame, and ends the school's session",
        async () => {
          const asked = {
            id_token_hint: tokens.id_token,
            post_logout_redirect_uri: `${site.url}/bye`,
            state: "out",
          };
          const other = await addApp("other", "--frontchannel-logout-uri", `${site.url}/other-told`);
          await browser.goto(other.authorizationUrl());
          const { claims } = await other.tokensFrom({ form: { fields: await arrival() } });

          await browser.goto(app.logoutUrl(asked));
          expect(await arrival()).toMatchObject({ pathname: "/bye", state: "out" });
          expect(site.visits).toContainEqual(
            expect.objectContaining({ pathname: "/other-told", sid: claims.sid }),
          );
          expect((await app.userInfo(tokens.access_token)).status).toBe(401);

          // Without our cookies nothing forces the school, so its form shows that its own session is gone.
          await loseOurCookies();
          await browser.goto(app.authorizationUrl());
          await logIn("elev");
          expect(await nameFrom(await arrival())).toBe("Åsa Öberg");
        },
      );
    },
  );
}
