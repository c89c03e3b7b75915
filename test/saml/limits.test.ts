import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { deflateRawSync } from "node:zlib";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { startProxy } from "../support/proxy";
import { expectRefusal } from "../support/refusal";
import { messageIn, School, signElement } from "../support/school";

const KB = 1024;

describe("what a SAML message may be", () => {
  let proxy, school, app;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    app = await proxy.addWebApp();
  });
  afterAll(() => proxy.stop());

  /** `change` comes after the signature, and leaves the assertion alone. */
  const visit = (change) =>
    app.visit(school, { response: { finish: (xml) => change(signElement(xml, "Assertion", school.key)) } });
  const post = async (SAMLResponse, handle) => {
    const agent = new Agent();
    const RelayState = handle ?? messageIn(await agent.get(app.authorizationUrl())).relayState;
    return agent.post(`${proxy.url}/Saml2/acs`, { SAMLResponse, RelayState });
  };

  test.each([
    ["an empty DTD", "<!DOCTYPE Response>"],
    ["an entity", '<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'],
    ["an attribute default", '<!doctype r [<!ATTLIST saml:NameID Format CDATA "x">]>'],
  ])("%s is refused", async (_, dtd) => {
    await expectRefusal(proxy, await visit((xml) => dtd + xml), "saml_message", /has a DTD/);
  });

  test("64 levels are accepted, and more are not", async () => {
    const deep = (levels) => (xml) =>
      xml.replace("<samlp:Status>", `${"<a>".repeat(levels - 1)}${"</a>".repeat(levels - 1)}$&`);
    expect(answerIn(await visit(deep(64)))).toHaveProperty("code");
    for (const levels of [65, 30_000]) {
      await expectRefusal(proxy, await visit(deep(levels)), "saml_message", /more than 64 levels/);
    }
  });

  test.each(["<a/>", "<!---->"])("a message that is packed with %s is refused unverified", async (tag) => {
    const packed = (xml) => xml.replace("<samlp:Status>", `${tag.repeat(16_000)}$&`);
    await expectRefusal(proxy, await visit(packed), "saml_message", /more elements than/);
  });

  test("namespaces that would multiply the work of canonicalisation are refused", async () => {
    const declaring = (count, uri) => (xml) => {
      const declarations = Array.from({ length: count }, (_, index) => `xmlns:n${index}="${uri}"`);
      return xml.replace("<samlp:Status>", `<a ${declarations.join(" ")}/>$&`);
    };
    // The response itself declares two.
    expect(answerIn(await visit(declaring(62, "u".repeat(256))))).toHaveProperty("code");
    for (const change of [declaring(63, "u"), declaring(1, "u".repeat(257))]) {
      await expectRefusal(proxy, await visit(change), "saml_message", /more, or longer, namespaces/);
    }
    const list = `<InclusiveNamespaces PrefixList="${"a ".repeat(300)}"/>`;
    const listing = (xml) => xml.replace("</Transforms>", `${list}${list}$&`);
    await expectRefusal(proxy, await visit(listing), "saml_signature", /more namespace prefixes/);
  });

  test("256 KB are accepted, and a byte more is not", async () => {
    const sized = (bytes) => (xml) => xml + " ".repeat(bytes - Buffer.byteLength(xml));
    expect(answerIn(await visit(sized(256 * KB)))).toHaveProperty("code");
    await expectRefusal(proxy, await visit(sized(256 * KB + 1)), "saml_message", /larger than 256 KB/);
  });

  test("a form far past the limit is refused unread", async () => {
    expect((await post("A".repeat(600 * KB))).status).toBe(413);
  });

  test("the limit also holds after inflating", async () => {
    const SAMLRequest = deflateRawSync(`<a>${" ".repeat(1024 * KB)}</a>`).toString("base64");
    const page = await new Agent().get(`${proxy.url}/Saml2/slo?${new URLSearchParams({ SAMLRequest })}`);
    await expectRefusal(proxy, page, "logout_message", /larger than 256 KB/);
  });

  test.each([
    ["cut short", (xml) => xml.slice(0, -8)],
    ["without its last end tag", (xml) => xml.replace("</samlp:Response>", "")],
    ["followed by a second root", (xml) => `${xml}<a/>`],
    ["given an attribute twice", (xml) => xml.replace(' Version="2.0"', "$&$&")],
    ["plain text", () => "hello"],
  ])("a message that is %s is refused", async (_, change) => {
    await expectRefusal(proxy, await visit(change), "saml_message", /not well-formed/);
  });

  test("bytes that are not UTF-8 are refused", async () => {
    await expectRefusal(proxy, await post(btoa("<a>\xff</a>")), "saml_message", /not base64-encoded UTF-8/);
  });

  test("RelayState is looked up before any XML is read", async () => {
    const page = await post(btoa("<!DOCTYPE a><a/>"), "A".repeat(43));
    expect(page.status).toBe(400);
    expect((await proxy.causeOf(page)).code).toBe("unknown_sign_in");
  });
});
