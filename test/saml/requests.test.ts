import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { messageIn, NAME_ID, School } from "../support/school";
import { isSignedByProxy, logoutRequest, sendLogout } from "../support/school-logout";
import { scratchFile } from "../support/scratch";
import { schemaErrorsIn } from "../support/xmllint";
import { certificateFileIn, isSigned } from "../support/xmlsec";

describeWith(["libxml2-utils", "opensaml-schemas", "xmlsec1"], "the messages that we send", () => {
  let proxy, app;

  beforeAll(async () => {
    proxy = await startProxy();
    app = await proxy.addWebApp();
  });
  afterAll(() => proxy.stop());

  const schoolWith = (name, options) =>
    School.create("ekskolan.example", { entityId: `urn:${name}`, ...options });
  const ask = (school, parameters) =>
    new Agent().get(app.authorizationUrl({ idp_hint: school.entityId, ...parameters }));

  test("go by Redirect where a school offers both, and keep the query of its address", async () => {
    const school = await schoolWith("both", { ssoUrl: "https://idp.example/sso?tenant=a&b" });
    const both = school
      .metadata()
      .replace(/<md:SingleSignOnService[^>]*>/, (one) => one.replace("Redirect", "POST") + one);
    await proxy.json("idp", "add", scratchFile(both));
    const page = await ask(school);
    expect(page.location).toStartWith(`${school.ssoUrl}&SAMLRequest=`);
    expect(schemaErrorsIn(messageIn(page).xml)).toBe("");
  });

  describe.each(["Redirect", "POST"])("by %s", (binding) => {
    const nameId = { value: "a&b<c>", format: NAME_ID.persistent };
    let plain, strict;

    beforeAll(async () => {
      plain = await proxy.addSchool(await schoolWith(`plain:${binding}`, { binding }));
      strict = await proxy.addSchool(
        await schoolWith(`strict:${binding}`, { binding, logout: binding, wantsSigned: true }),
      );
    });

    async function expectValidAndSigned(page, element, field = "SAMLRequest") {
      const { xml } = messageIn(page, field);
      expect(page.status).toBe(binding === "POST" ? 200 : 303);
      expect(xml).toStartWith(`<samlp:${element} `);
      expect(schemaErrorsIn(xml)).toBe("");
      const certificate = certificateFileIn(await proxy.metadata(), "signing");
      expect(
        binding === "POST" ? isSigned(xml, element, certificate) : await isSignedByProxy(proxy, page, field),
      ).toBe(true);
      return xml;
    }

    test("a plain AuthnRequest is valid, and asks for no NameID format or context", async () => {
      const { xml, fields, relayState } = messageIn(await ask(plain));
      expect(schemaErrorsIn(xml)).toBe("");
      expect(xml).toContain(
        `Destination="${plain.ssoUrl}" AssertionConsumerServiceURL="${proxy.url}/Saml2/acs"`,
      );
      expect(xml).toContain(`<saml:Issuer>${proxy.url}/Saml2/metadata</saml:Issuer>`);
      expect(xml).not.toMatch(/Format=|AuthnContext|ForceAuthn|IsPassive|Signature/);
      expect(Object.keys(fields)).toEqual(["SAMLRequest", "RelayState"]);
      expect(relayState.length).toBeLessThanOrEqual(80);
    });

    test("a demanding AuthnRequest is valid, and signed where the school wants it", async () => {
      const page = await ask(strict, { prompt: "login", acr_values: "urn:a urn:b" });
      expect(await expectValidAndSigned(page, "AuthnRequest")).toMatch(
        /ForceAuthn="true".*>urn:a<.*>urn:b</s,
      );
    });

    async function signedIn() {
      const agent = new Agent();
      const response = { nameId, sessionIndex: "s-1" };
      return {
        agent,
        ...(await app.signIn(strict, { agent, parameters: { idp_hint: strict.entityId }, response })),
      };
    }

    test("a LogoutRequest is valid and signed", async () => {
      const { agent, id_token } = await signedIn();
      const page = await agent.get(app.logoutUrl({ id_token_hint: id_token }));
      expect(await expectValidAndSigned(page, "LogoutRequest")).toContain("SessionIndex>s-1<");
    });

    test("a LogoutResponse is valid and signed", async () => {
      const { agent } = await signedIn();
      const request = logoutRequest(proxy, strict, { nameId });
      const page = await sendLogout(proxy, agent, binding, request);
      const xml = await expectValidAndSigned(page, "LogoutResponse", "SAMLResponse");
      expect(xml).toContain(`InResponseTo="${request.id}"`);
    });
  });
});
