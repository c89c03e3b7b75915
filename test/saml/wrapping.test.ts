import { afterAll, beforeAll, expect, test } from "bun:test";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { expectRefusal } from "../support/refusal";
import { School } from "../support/school";
import { certificateFileIn, elementIn, encrypt, sign } from "../support/xmlsec";

const END_OF_SIGNATURE = "</ds:Signature>";

const unsigned = (xml) => xml.replace(elementIn(xml, "Signature"), "");
const forged = (xml) => xml.replace("asa@", "rektor@");
const renamed = (xml) => xml.replace(/ ID="[^"]*"/, ' ID="_forged"');
const inExtensions = (xml, hidden) =>
  xml.replace("<samlp:Status>", `<samlp:Extensions>${hidden}</samlp:Extensions>$&`);

/** Each takes a signed assertion, and gives what stands in its place. */
const AROUND_ASSERTION = {
  "a forged one before it": (real) => renamed(forged(unsigned(real))) + real,
  "a forged one after it": (real) => real + renamed(forged(unsigned(real))),
  "a forged one with the same ID": (real) => forged(unsigned(real)) + real,
  "a forged one around it": (real) =>
    renamed(forged(unsigned(real))).replace("</saml:Assertion>", `${real}$&`),
  "its signature moved to a forged one": (real) => renamed(forged(real)) + unsigned(real),
  "itself inside a forged one's signature": (real) =>
    renamed(forged(real)).replace(END_OF_SIGNATURE, `${unsigned(real)}$&`),
  "itself in an Object of a forged one's signature": (real) =>
    forged(real).replace(END_OF_SIGNATURE, `<ds:Object>${unsigned(real)}</ds:Object>$&`),
  "a forged one inside its own signature": (real) =>
    real.replace(END_OF_SIGNATURE, `<ds:Object>${renamed(forged(unsigned(real)))}</ds:Object>$&`),
  "a forged one in another namespace": (real) => `<x:Assertion xmlns:x="urn:other"/>${real}`,
  "an encrypted one beside it": (real) => `${real}<saml:EncryptedAssertion/>`,
};

describeWith(["xmlsec1"], "signature wrapping", () => {
  let proxy, school, app, ourCertificate;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    app = await proxy.addWebApp("--scope", "openid eppn");
    ourCertificate = certificateFileIn(await proxy.metadata(), "encryption");
  });
  afterAll(() => proxy.stop());

  const signed = (xml, element = "Assertion", options = {}) => sign(xml, element, school.key, options);
  const refused = async (finish, check, detail) =>
    expectRefusal(proxy, await app.visit(school, { response: { finish } }), `saml_${check}`, detail);
  const replacingAssertion = (change) => (xml) => {
    const response = signed(xml);
    return response.replace(elementIn(response, "Assertion"), change);
  };
  const whoIs = async (finish) => {
    const tokens = await app.signIn(school, { parameters: { scope: "openid eppn" }, response: { finish } });
    return (await app.userInfo(tokens.access_token)).body.eduperson_principal_name;
  };

  test.each(Object.entries(AROUND_ASSERTION))("a signed assertion is refused with %s", (_, change) =>
    refused(replacingAssertion(change), "message", /exactly one assertion.*has 2/),
  );

  test("a signed assertion hidden in Extensions is refused, with or without a forged one", async () => {
    const hiding = (standIn) => (xml) => {
      const real = elementIn(signed(xml), "Assertion");
      return inExtensions(xml.replace(elementIn(xml, "Assertion"), standIn), real);
    };
    await refused(hiding(forged), "message", /exactly one assertion.*has 2/);
    await refused(hiding(""), "message", /exactly one assertion, directly/);
  });

  test.each([
    ["inside", (real) => renamed(forged(real)).replace(END_OF_SIGNATURE, `${unsigned(real)}$&`)],
    ["beside", (real) => renamed(forged(real)).replace("<ds:Signature", `${unsigned(real)}$&`)],
  ])("a signed response is refused %s the signature of a forged one", (_, change) =>
    refused((xml) => change(signed(xml, "Response")), "message", /exactly one assertion/),
  );

  /** An IdP signs its refusals too, and anyone can get one. It has no assertion to be counted. */
  const signedRefusal = (xml) =>
    signed(
      xml.replace(elementIn(xml, "Assertion"), "").replace("status:Success", "status:Responder"),
      "Response",
    );

  test("a signed refusal does not vouch for the response around it", () =>
    refused((xml) => inExtensions(renamed(forged(xml)), signedRefusal(xml)), "signature", /Neither/));

  test.each([
    ["response", "<samlp:Status>"],
    ["assertion", "<saml:Subject>"],
  ])("a signed refusal cannot lend its signature to a forged %s", (_, place) => {
    const finish = (xml) => {
      const refusal = signedRefusal(xml);
      const host = renamed(forged(xml)).replace(place, `${elementIn(refusal, "Signature")}$&`);
      return inExtensions(host, unsigned(refusal));
    };
    return refused(finish, "signature", /does not refer to its parent/);
  });

  test("a signed assertion does not excuse a broken signature on the response", () =>
    refused(
      (xml) => signed(signed(xml), "Response").replace(" Version=", ' Consent="urn:changed"$&'),
      "signature",
      /changed after it was signed/,
    ));

  test("two signatures on one element are refused", () =>
    refused(
      replacingAssertion((real) => real.replace(elementIn(real, "Signature"), "$&$&")),
      "message",
      /more than one Signature/,
    ));

  test("a second SignedInfo is not believed", () =>
    refused(
      replacingAssertion((real) => forged(real).replace(elementIn(real, "SignedInfo"), "$&$&")),
      "signature",
      /signature/,
    ));

  test("a digest in a comment is not believed", () => {
    const finish = (xml) => {
      const digest = signed(forged(xml)).match(/<ds:DigestValue>([^<]*)/)[1];
      return forged(signed(xml)).replace("<ds:DigestValue>", `$&<!--${digest}-->`);
    };
    return refused(finish, "signature", /changed after it was signed/);
  });

  test("a signature that filters out the attributes is refused", () => {
    const transforms = `<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"><ds:XPath>not(ancestor-or-self::saml:AttributeStatement)</ds:XPath></ds:Transform>`;
    return refused(
      (xml) => forged(signed(xml, "Assertion", { transforms })),
      "signature",
      /REC-xpath.*not supported/,
    );
  });

  test("encryption is no substitute for a signature", () =>
    refused((xml) => encrypt(forged(xml), ourCertificate), "signature", /Neither/));

  test("an assertion hidden inside an encrypted one is refused", () => {
    const hide = replacingAssertion((real) =>
      real.replace(END_OF_SIGNATURE, '<ds:Object><x:Assertion xmlns:x="urn:other"/></ds:Object>$&'),
    );
    return refused((xml) => encrypt(hide(xml), ourCertificate), "message", /exactly one assertion/);
  });

  test("attributes inside the signature element, which nothing signs, are not read", async () => {
    const smuggle = (real) =>
      real.replace(
        END_OF_SIGNATURE,
        `<ds:Object>${forged(elementIn(real, "AttributeStatement"))}</ds:Object>$&`,
      );
    expect(await whoIs(replacingAssertion(smuggle))).toBe("asa@ekskolan.example");
  });

  test("attributes outside the signed assertion are not read", async () => {
    const finish = (xml) => inExtensions(signed(xml), forged(elementIn(xml, "AttributeStatement")));
    expect(await whoIs(finish)).toBe("asa@ekskolan.example");
  });

  test.each([
    ["a comment", "not.<!---->asa@"],
    ["a CDATA section", "<![CDATA[not.]]>asa@"],
  ])("%s put into a signed value does not shorten it", async (_, split) => {
    const finish = (xml) => signed(xml.replace("asa@", "not.asa@")).replace("not.asa@", split);
    expect(await whoIs(finish)).toBe("not.asa@ekskolan.example");
  });

  test("a processing instruction cannot hide a part of a signed value", () =>
    refused(
      (xml) => signed(xml.replace("asa@", "not.asa@")).replace("not.asa@", "<?x not.?>asa@"),
      "signature",
      /changed after it was signed/,
    ));
});
