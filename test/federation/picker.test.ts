import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { launchChromium, newTab } from "../support/chromium";
import { manySchools, startFederation } from "../support/feed";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { expectRefusal } from "../support/refusal";
import { School } from "../support/school";

const schoolsOn = (page) =>
  page.links.filter(({ href }) => href.includes("entityID=")).map(({ text }) => text);

describeWith(["xmlsec1"], "choosing a school", () => {
  let proxy, app, federation, aker, zorn, markup;

  const named = (host, names) =>
    School.create("ekskolan.example", {
      entityId: `https://${host}/idp`,
      ssoUrl: `${federation.url}/${host}`,
      names,
    });

  beforeAll(async () => {
    proxy = await startProxy();
    app = await proxy.addWebApp();
    federation = await startFederation([]);
    aker = await named("aker.example", { sv: "Åkerskolan i Tromsø", en: "Field School" });
    zorn = await named("zorn.example", { sv: "Zornskolan" });
    markup = await named("markup.example", { en: "<script>x</script> & Co" });
    federation.publish([aker]);
    await federation.join(proxy);
  });
  afterAll(() => Promise.all([proxy.stop(), federation.stop()]));

  async function search(q, agent = new Agent()) {
    const picker = await agent.get(app.authorizationUrl());
    const signin = picker.html.match(/name="signin" value="([^"]+)"/)[1];
    return agent.get(`${proxy.url}/signin/school?${new URLSearchParams({ signin, q })}`);
  }

  test("is skipped when there is one", async () => {
    expect(aker.isAskedBy(await new Agent().get(app.authorizationUrl()))).toBe(true);
  });

  describe("among a few", () => {
    beforeAll(async () => {
      federation.publish([aker, zorn, markup]);
      await proxy.json("federation", "refresh");
    });

    test("is skipped with idp_hint", async () => {
      expect(zorn.isAskedBy(await new Agent().get(app.authorizationUrl({ idp_hint: zorn.entityId })))).toBe(
        true,
      );
    });

    test.each([
      ["en", ["Field School", "Zornskolan"]],
      ["sv", ["Zornskolan", "Åkerskolan i Tromsø"]],
    ])("shows names in the reader's language and alphabet, as text: %s", async (language, names) => {
      const page = await new Agent({ "accept-language": language }).get(app.authorizationUrl());
      expect(schoolsOn(page)).toEqual(["<script>x</script> & Co", ...names]);
      expect(page.html).not.toContain("<script>x");
    });

    test.each(["akerskolan", "ÅKER", "a\u030aker", "tromso", " skolan  field ", "aker.example"])(
      "finds a school by %p",
      async (words) => expect(schoolsOn(await search(words))).toEqual(["Field School"]),
    );

    test.each(["%", "_", "' OR 1=1 --"])(
      "takes %p as letters, and says that nothing matches",
      async (words) => {
        const page = await search(words);
        expect(schoolsOn(page)).toEqual([]);
        expect(page.text).toContain("No school matches");
      },
    );

    test("offers the last school first", async () => {
      const agent = new Agent();
      const picker = await agent.get(app.authorizationUrl());
      const tokens = await app.tokensFrom(
        await zorn.answer(proxy, agent, await agent.get(picker.link("Zorn"))),
      );
      expect(tokens.claims.idp).toBe(zorn.entityId);
      const again = await agent.get(app.authorizationUrl({ prompt: "select_account" }));
      expect(schoolsOn(again)[0]).toBe("Zornskolan Last used");
    });

    test("offers and accepts only the schools that the app is limited to", async () => {
      const limited = await proxy.addWebApp("--idp", aker.entityId, "--idp", zorn.entityId);
      const agent = new Agent();
      const picker = await agent.get(limited.authorizationUrl());
      expect(schoolsOn(picker)).toEqual(["Field School", "Zornskolan"]);
      const page = await agent.get(picker.link("Zorn").replace("zorn.example", "markup.example"));
      await expectRefusal(proxy, page, "school_unavailable", markup.entityId);
    });

    test("can be left to a discovery service, whose answer is not trusted further", async () => {
      await proxy.json("config", "set", "discovery_url", "https://ds.example/choose?style=plain");
      const agent = new Agent();
      const { location } = await agent.get(app.authorizationUrl());
      await proxy.json("config", "set", "discovery_url", "");
      expect(location).toStartWith("https://ds.example/choose?style=plain&");
      const asked = Object.fromEntries(new URL(location).searchParams);
      expect(asked.entityID).toBe(`${proxy.url}/Saml2/metadata`);
      expect(await proxy.metadata()).toContain(`Location="${asked.return.split("?")[0]}"`);

      const returning = (entityID, browser = agent) =>
        browser.get(`${asked.return}&${new URLSearchParams({ entityID })}`);
      await expectRefusal(proxy, await returning("urn:unknown"), "school_unavailable", "urn:unknown");
      expect((await returning(zorn.entityId, new Agent())).status).toBe(400);
      expect(schoolsOn(await agent.get(asked.return))).toHaveLength(3);
      const tokens = await app.tokensFrom(await zorn.answer(proxy, agent, await returning(zorn.entityId)));
      expect(tokens.claims.idp).toBe(zorn.entityId);
    });
  });

  describeWith(["chromium"], "among ten thousand", () => {
    let browser;

    beforeAll(async () => {
      federation.publish([...manySchools(aker, 9999), aker]);
      expect((await federation.join(proxy)).schools).toBe(10_000);
      federation.answer = () => new Response("The school");
      browser = await launchChromium();
    });
    afterAll(() => browser.close());

    test("keeps the page small, and asks for a search", async () => {
      const page = await search("school");
      expect(page.html.length).toBeLessThan(30_000);
      expect(page.text).toContain("There are many schools");
      expect(schoolsOn(await search("skola 9876"))).toEqual(["School 9876"]);
    });

    test("lists a school whose whole name was typed, however many others contain it", async () => {
      expect(schoolsOn(await search("School 9"))[0]).toBe("School 9");
    });

    async function tabTo(tab, target) {
      for (let presses = 0; presses < 5; presses++) {
        await tab.keyboard.press("Tab");
        if (await target.and(tab.locator(":focus")).count()) return;
      }
      throw new Error(`The keyboard does not reach ${target}`);
    }

    test.each([
      ["without JavaScript", false],
      ["with results as one types", true],
    ])("works by keyboard alone, %s", async (_, javaScriptEnabled) => {
      const tab = await newTab(browser, { javaScriptEnabled });
      await tab.goto(app.authorizationUrl());
      await tabTo(tab, tab.getByRole("searchbox"));
      await tab.keyboard.type(javaScriptEnabled ? "AKERSK" : "AKERSK\n");
      const link = tab.getByRole("link", { name: "Field School" });
      await link.waitFor();
      expect(await tab.getByRole("status").textContent()).toBe("1 school");
      await tabTo(tab, link);
      await tab.keyboard.press("Enter");
      await tab.waitForURL((url) => url.href.startsWith(`${aker.ssoUrl}?SAMLRequest=`));
    });
  });
});
