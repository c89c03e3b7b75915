import { afterAll, beforeAll, expect, test } from "bun:test";
import { X509Certificate } from "node:crypto";
import { XmlDocument } from "libxml2-wasm";
import { DAY } from "../../src/time";
import { describeWith } from "../support/needs";
import { png } from "../support/pictures";
import { startProxy } from "../support/proxy";
import { OID } from "../support/school";
import { scratchFile } from "../support/scratch";
import { schemaErrorsIn } from "../support/xmllint";

const PREFIXES = {
  md: "urn:oasis:names:tc:SAML:2.0:metadata",
  ui: "urn:oasis:names:tc:SAML:metadata:ui",
  attr: "urn:oasis:names:tc:SAML:metadata:attribute",
  remd: "http://refeds.org/metadata",
  alg: "urn:oasis:names:tc:SAML:metadata:algsupport",
};

describeWith(["libxml2-utils", "opensaml-schemas"], "our metadata", () => {
  let proxy;

  beforeAll(async () => {
    proxy = await startProxy();
  });
  afterAll(() => proxy.stop());

  async function valuesAt(path) {
    using document = XmlDocument.fromString(await proxy.metadata());
    return document.find(path, PREFIXES).map(({ content }) => content.trim());
  }
  const inBothLanguages = async (element) => [
    ...(await valuesAt(`//${element}[@xml:lang='sv']`)),
    ...(await valuesAt(`//${element}[@xml:lang='en']`)),
  ];

  test("is valid as it comes, by a validator that also reads the extensions", async () => {
    const metadata = await proxy.metadata();
    expect(schemaErrorsIn(metadata)).toBe("");
    expect(schemaErrorsIn(metadata.replace(/(<mdui:DisplayName) xml:lang="sv"/, "$1"))).toContain("lang");
  });

  test("has our addresses, from the settings and not from the request", async () => {
    expect(await valuesAt("/*/@entityID")).toEqual([`${proxy.url}/Saml2/metadata`]);
    expect(await valuesAt("//md:AssertionConsumerService/@Location")).toEqual([`${proxy.url}/Saml2/acs`]);
    expect(await valuesAt(`//md:SingleLogoutService[@Location='${proxy.url}/Saml2/slo']/@Binding`)).toEqual(
      ["Redirect", "POST"].map((binding) => `urn:oasis:names:tc:SAML:2.0:bindings:HTTP-${binding}`),
    );
    const asOtherHost = await fetch(`${proxy.url}/Saml2/metadata`, { headers: { host: "other.example" } });
    expect(await asOtherHost.text()).toBe(await proxy.metadata());
  });

  test("has keys for both uses, and only algorithms that work and are safe", async () => {
    expect(await valuesAt("//md:KeyDescriptor[.//*[local-name()='X509Certificate']]/@use")).toEqual([
      "signing",
      "encryption",
    ]);
    const names = async (path) => (await valuesAt(`${path}/@Algorithm`)).map((uri) => uri.split("#")[1]);
    expect(await names("//alg:SigningMethod")).toEqual(["rsa-sha256", "rsa-sha512"]);
    expect(await names("//alg:DigestMethod")).toEqual(["sha256", "sha512"]);
    expect(await names("//md:EncryptionMethod")).toEqual([
      "aes256-gcm",
      "aes128-gcm",
      "aes256-cbc",
      "aes128-cbc",
      ...["rsa-oaep-mgf1p", "rsa-oaep", "rsa-oaep-mgf1p", "rsa-oaep"],
    ]);
    expect(await names("//md:EncryptionMethod/*")).toEqual(["sha256", "sha256"]);
  });

  test("describes the service in Swedish and English, and stays valid", async () => {
    const settings = {
      name: "Läs & <räkna>",
      name_en: 'Read & "count"',
      description: "Appar för skolan",
      description_en: "Apps for school",
      organization: "Ekby kommun",
      organization_en: "Ekby Municipality",
      contact: "it@ekby.example",
      support_contact: "help@ekby.example",
      privacy_url: "https://ekby.example/privacy?a=1&b=2",
    };
    for (const [key, value] of Object.entries(settings)) await proxy.json("config", "set", key, value);
    for (const [key, ...elements] of [
      ["name", "ui:DisplayName", "md:ServiceName"],
      ["description", "ui:Description", "md:ServiceDescription"],
      ["organization", "md:OrganizationName", "md:OrganizationDisplayName"],
    ]) {
      for (const element of elements) {
        expect(await inBothLanguages(element)).toEqual([settings[key], settings[`${key}_en`]]);
      }
    }
    expect(await valuesAt("//ui:PrivacyStatementURL")).toContain(settings.privacy_url);
    expect(await valuesAt("//md:ContactPerson[@contactType='technical']/md:EmailAddress")).toEqual([
      "mailto:it@ekby.example",
    ]);
    expect(await valuesAt("//md:ContactPerson[@contactType='support']/md:EmailAddress")).toEqual([
      "mailto:help@ekby.example",
    ]);
    expect(schemaErrorsIn(await proxy.metadata())).toBe("");
  });

  test("says what a federation may want: a logo, a security contact and entity attributes", async () => {
    const categories = ["https://refeds.org/category/personalized", "https://fed.example/a?b&c"];
    await proxy.json("logo", "set", scratchFile(png(80, 60), "logo.png"));
    await proxy.json("config", "set", "security_contact", "cert@ekby.example");
    await proxy.json("config", "set", "entity_categories", categories.join(", "));
    await proxy.json("config", "set", "subject_id_req", "pairwise-id");

    const [logo] = await valuesAt("//ui:Logo[@width='80'][@height='60']");
    expect((await fetch(logo)).headers.get("content-type")).toBe("image/png");
    const security =
      "[@contactType='other'][@remd:contactType='http://refeds.org/metadata/contactType/security']";
    expect(await valuesAt(`//md:ContactPerson${security}/md:EmailAddress`)).toEqual([
      "mailto:cert@ekby.example",
    ]);
    const stated = (name) => valuesAt(`/*/md:Extensions/attr:EntityAttributes/*[@Name='${name}']/*`);
    expect(await stated("http://macedir.org/entity-category")).toEqual(categories);
    expect(await stated("urn:oasis:names:tc:SAML:profiles:subject-id:req")).toEqual(["pairwise-id"]);

    const metadata = await proxy.metadata();
    expect(schemaErrorsIn(metadata)).toBe("");
    expect(schemaErrorsIn(metadata.replace(' width="80"', ""))).toContain("width");
    expect(schemaErrorsIn(metadata.replace(/(<mdattr:EntityAttributes[^>]*>)/, "$1<md:Company/>"))).toContain(
      "Company",
    );
    expect((await proxy.run("config", "set", "subject_id_req", "eppn")).stderr).toContain("pairwise-id, any");
  });

  test("asks only for the identifier and for what a registered app may receive", async () => {
    const requested = async () => (await valuesAt("//md:RequestedAttribute/@Name")).sort();
    await proxy.addApp("--type", "service");
    expect(await requested()).toEqual([OID.eppn]);

    const mailer = await proxy.addApp("--scope", "openid email");
    expect(await requested()).toEqual([OID.mail, OID.eppn]);
    expect(await valuesAt("//md:RequestedAttribute[@isRequired='true']/@Name")).toEqual([OID.eppn]);

    await proxy.addApp();
    await proxy.json("client", "remove", mailer.id);
    expect(await requested()).toEqual([OID.eppn, "urn:oid:2.16.840.1.113730.3.1.241", OID.sn, OID.givenName]);
  });

  test("stays valid with every scope, and with two keys during a rollover to one of 39 months", async () => {
    await proxy.addApp("--scope", "openid profile email phone address eppn school courses personal");
    await proxy.json("config", "set", "saml_key_months", "39");
    await proxy.json("keys", "rotate", "saml");
    const [encrypting] = await valuesAt("//md:KeyDescriptor[@use='encryption']");
    const { validFromDate, validToDate } = new X509Certificate(Buffer.from(encrypting, "base64"));
    expect(validToDate - validFromDate).toBeWithin(38 * 30.5 * DAY, 39 * 30.5 * DAY);
    expect(await valuesAt("//md:KeyDescriptor[@use='signing']")).toHaveLength(2);
    expect(await valuesAt("//md:RequestedAttribute")).toHaveLength(27);
    expect(schemaErrorsIn(await proxy.metadata())).toBe("");
  });
});
