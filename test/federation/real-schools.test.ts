import { afterAll, beforeAll, expect, test } from "bun:test";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { launchChromium, newTab, startLandingPage } from "../support/chromium";
import { startFederation } from "../support/feed";
import { keyNamed } from "../support/keys";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { until } from "../support/scratch";
import { logIn, startSimpleSamlPhp } from "../support/simplesamlphp";

const scope = "openid profile eppn";

describeWith(["chromium", "simplesamlphp", "xmlsec1"], "a federation of two SimpleSAMLphp schools", () => {
  let proxy, app, ek, bok, federation, browser, landing;

  /** Both run the same setup, so Bok's accounts end in Ek's domain. The federation gives Bok its own. */
  const members = async () => [
    await ek.metadata(),
    (await bok.metadata())
      .replaceAll("Ek School", "Bok School")
      .replace(">ekskolan.example<", ">bokskolan.example<"),
  ];

  beforeAll(async () => {
    [proxy, ek, bok, browser] = await Promise.all([
      startProxy(),
      startSimpleSamlPhp(),
      startSimpleSamlPhp(),
      launchChromium(),
    ]);
    landing = startLandingPage();
    app = await proxy.addApp("--type", "web", "--redirect-uri", landing.url, "--scope", scope);
    for (const school of [ek, bok]) school.trust(await proxy.metadata());
    federation = await startFederation(await members(), { cacheDuration: "PT5S" });
    await federation.join(proxy);
  });
  afterAll(() =>
    Promise.all([browser.close(), ...[proxy, ek, bok, federation, landing].map((part) => part.stop())]),
  );

  /** Gives the person's claims, or the cause that the operator is told. */
  async function signInAt(name) {
    const tab = await newTab(browser);
    await tab.goto(app.authorizationUrl({ scope }));
    await tab.getByRole("link", { name }).click();
    await logIn(tab);
    await tab
      .locator("#reference")
      .or(tab.getByText("The app", { exact: true }))
      .waitFor();
    const location = tab.url();
    const [reference] = await tab.locator("#reference").allTextContents();
    await tab.context().close();
    if (reference) return proxy.causeOf({ reference });
    const tokens = await app.tokensFrom({ location });
    return { idp: tokens.claims.idp, ...(await app.userInfo(tokens.access_token)).body };
  }

  function giveKey(school, keyFile, certificateFile) {
    copyFileSync(keyFile, join(school.dir, "idp.key"));
    copyFileSync(certificateFile, join(school.dir, "idp.crt"));
  }

  test("a pupil picks one and signs in, also after it has changed its key", async () => {
    const pupil = await signInAt("Ek School");
    expect(pupil).toMatchObject({
      idp: ek.entityId,
      name: "Åsa Öberg",
      eduperson_principal_name: "elev@ekskolan.example",
    });

    const key = await keyNamed("rolled");
    giveKey(ek, key.keyFile, key.certificateFile);
    expect((await signInAt("Ek School")).detail).toContain("not in the school's metadata");

    const certificates = async () => (await proxy.json("idp", "show", ek.entityId)).certificates[0].sha256;
    const old = await certificates();
    federation.publish(await members());
    await until("the scheduled refresh", async () => (await certificates()) !== old);
    expect(await signInAt("Ek School")).toEqual(pupil);
  });

  test("one cannot claim the other's scope", async () => {
    expect(await signInAt("Bok School")).toMatchObject({
      code: "no_identifier",
      detail: expect.stringContaining("domain after @ is not one of this school's"),
    });
  });

  test("one cannot sign for the other", async () => {
    giveKey(ek, join(bok.dir, "idp.key"), join(bok.dir, "idp.crt"));
    expect(await signInAt("Ek School")).toMatchObject({ code: "saml_signature", idp: ek.entityId });
  });
});
