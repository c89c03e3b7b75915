import { afterAll, beforeAll, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { keyNamed } from "../support/keys";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { expectRefusal } from "../support/refusal";
import { instant, messageIn, newId, School } from "../support/school";
import { elementIn, sign } from "../support/xmlsec";

const MINUTE = 60_000;
const ELSEWHERE = "https://other.example/saml";

describeWith(["xmlsec1"], "a SAML response", () => {
  let proxy, school, neighbour, app;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    neighbour = await proxy.addSchool(await School.create("bokskolan.example"));
    app = await proxy.addWebApp("--idp", school.entityId);
  });
  afterAll(() => proxy.stop());

  const signed = (xml) => sign(xml, "Assertion", school.key);
  /** `edit` changes the XML before the school signs it. */
  const answer = ({ edit = (xml) => xml, ...changes } = {}, parameters = {}) =>
    app.visit(school, { parameters, response: { finish: (xml) => signed(edit(xml)), ...changes } });
  const replacing = (pattern, text) => ({ edit: (xml) => xml.replace(pattern, text) });
  const without = (name) => ({ edit: (xml) => xml.replace(elementIn(xml, name), "") });
  const refused = async (changes, check, detail, parameters) =>
    expectRefusal(proxy, await answer(changes, parameters), `saml_${check}`, detail);
  const accepted = async (changes, parameters) =>
    expect(answerIn(await answer(changes, parameters))).toHaveProperty("code");

  test("is accepted when nothing is wrong with it", () => accepted());

  test.each([
    ["another issuer in the assertion", { issuer: ELSEWHERE }, "issuer", /comes from "https:..other/],
    ["another issuer in the response", { responseIssuer: ELSEWHERE }, "issuer", /comes from "https:..other/],
    [
      "no issuer in the assertion",
      replacing(/(<saml:Assertion[^>]*>)\s*<saml:Issuer>.*?<\/saml:Issuer>/, "$1"),
      "issuer",
      /comes from nothing/,
    ],
    ["another audience", { audience: ELSEWHERE }, "audience", /audience is "https:..other.*Saml2.metadata$/],
    ["no audience", { audience: null }, "audience", /audience is nothing/],
    ["no conditions", without("Conditions"), "audience", /audience is nothing/],
    [
      "a second restriction that leaves us out",
      replacing(
        "</saml:Conditions>",
        `<saml:AudienceRestriction><saml:Audience>${ELSEWHERE}</saml:Audience></saml:AudienceRestriction>$&`,
      ),
      "audience",
      /other\.example/,
    ],
    [
      "an unknown condition",
      replacing("</saml:Conditions>", "<saml:Condition/>$&"),
      "audience",
      /a condition/,
    ],
    ["another destination", { destination: ELSEWHERE }, "recipient", /Destination is "https:..other/],
    ["an empty destination", { destination: "" }, "recipient", /Destination is nothing/],
    ["another recipient", { recipient: ELSEWHERE }, "recipient", /Recipient is "https:..other/],
    ["no recipient", { recipient: null }, "recipient", /Recipient is nothing/],
    ["no bearer confirmation", replacing("cm:bearer", "cm:holder-of-key"), "recipient", /bearer/],
    ["another request in the response", { inResponseTo: "_other" }, "request", /another request/],
    ["another request in the assertion", { confirmedRequest: "_other" }, "request", /another request/],
    ["no request at all", { inResponseTo: null, confirmedRequest: null }, "request", /unsolicited/],
    [
      "the request only where nothing signs it",
      { confirmedRequest: null },
      "request",
      /no signed InResponseTo/,
    ],
    [
      "no end to its confirmation",
      replacing(/(Data) NotOnOrAfter="[^"]*"/, "$1"),
      "time",
      /lacks NotOnOrAfter/,
    ],
    ["a time that is none", replacing(/NotBefore="[^"]*"/, 'NotBefore="soon"'), "time", /not a valid time/],
    ["no authentication statement", without("AuthnStatement"), "authentication", /no AuthnStatement/],
    ["no status", without("Status"), "message", /no status/],
    [
      "another SAML version",
      replacing('Version="2.0"', 'Version="1.1"'),
      "message",
      /not a SAML 2.0 Response/,
    ],
    [
      "another kind of root",
      replacing(/samlp:Response/g, "samlp:ArtifactResponse"),
      "message",
      /ArtifactResp/,
    ],
    ["two subjects", replacing("</saml:Subject>", "$&<saml:Subject/>"), "message", /more than one Subject/],
    [
      "two NameIDs",
      replacing("</saml:NameID>", "$&<saml:NameID>b</saml:NameID>"),
      "message",
      /than one NameID/,
    ],
  ])("is refused with %s", (_, changes, check, detail) => refused(changes, check, detail));

  test.each([
    ["alone", (xml) => xml],
    ["with its assertion", (xml) => signed(xml)],
  ])("is refused without a Destination when it is signed itself, %s", (_, inner) => {
    const finish = (xml) => sign(inner(xml), "Response", school.key);
    return refused({ destination: null, finish }, "recipient", /Destination is nothing.*Saml2.acs$/);
  });

  test("is refused unsigned", () => refused({ finish: (xml) => xml }, "signature", /Neither .* is signed/));

  test.each(["Assertion", "Response"])("is refused when its %s was altered after signing", (element) =>
    refused(
      { finish: (xml) => sign(xml, element, school.key).replace("asa@", "rektor@") },
      "signature",
      /changed after it was signed/,
    ),
  );

  test.each(["Assertion", "Response"])("is refused when a stranger signed its %s", async (element) => {
    const key = await keyNamed("stranger");
    await refused({ finish: (xml) => sign(xml, element, key) }, "signature", /not in the school's metadata/);
  });

  test("is refused when a stranger signed it and sent no certificate", async () => {
    const key = await keyNamed("stranger");
    const finish = (xml) => sign(xml, "Assertion", key, { keyInfo: false });
    await refused({ finish }, "signature", /matches no certificate/);
  });

  test.each([
    ["in this school's name", () => school],
    ["in its own name", () => neighbour],
  ])("is refused when another trusted school signed it %s", (_, issuer) => {
    const names = { issuer: issuer().entityId, responseIssuer: issuer().entityId };
    const finish = (xml) => sign(xml, "Assertion", neighbour.key);
    return refused({ ...names, finish }, "signature", /not in the school's metadata/);
  });

  test.each([
    ["has expired", -10, /clock seems to be 10 minutes behind/],
    ["is not yet valid", 4, /clock seems to be 4 minutes ahead/],
  ])("is refused when it %s, and the operator is told the offset", (_, minutes, detail) =>
    refused({ now: Date.now() + minutes * MINUTE }, "time", detail),
  );

  test.each([
    ["the end of its conditions", /(Conditions NotBefore="[^"]*" NotOnOrAfter=")[^"]*/, -1],
    ["the end of its confirmation", /(Data NotOnOrAfter=")[^"]*/, -1],
    ["the start of its conditions", /(NotBefore=")[^"]*/, 1],
    ["its time of issue", /(<saml:Assertion [^>]*IssueInstant=")[^"]*/, 1],
  ])("gets three minutes of skew at %s, and no more", async (_, pattern, direction) => {
    const offBy = (minutes) => replacing(pattern, `$1${instant(Date.now() + direction * minutes * MINUTE)}`);
    await accepted(offBy(2.7));
    await refused(offBy(3.3), "time", /3 minutes are allowed/);
  });

  test("is refused when issued in the future, though every NotBefore has passed", () => {
    const started = replacing("<saml:SubjectConfirmationData", `$& NotBefore="${instant(Date.now())}"`);
    return refused({ ...started, now: Date.now() + 10 * MINUTE, notBefore: Date.now() }, "time", /ahead/);
  });

  test("is refused in another sign-in than the one it answers", async () => {
    const agent = new Agent();
    const [first, second] = [
      await agent.get(app.authorizationUrl()),
      await agent.get(app.authorizationUrl()),
    ];
    const form = await school.formFor(proxy, first, { finish: signed });
    const page = await agent.post(`${proxy.url}/Saml2/acs`, {
      ...form,
      RelayState: messageIn(second).relayState,
    });
    await expectRefusal(proxy, page, "saml_request", /another request/);
  });

  test("is accepted once, even when posted many times at once", async () => {
    const agent = new Agent();
    const form = await school.formFor(proxy, await agent.get(app.authorizationUrl()), { finish: signed });
    const post = async () => (await agent.post(`${proxy.url}/Saml2/acs`, form)).status;
    expect((await Promise.all([post(), post(), post(), post()])).sort()).toEqual([303, 400, 400, 400]);
    expect(await post()).toBe(400);
  });

  test("is refused when its assertion was accepted before, also after a restart", async () => {
    const assertionId = newId();
    await accepted({ assertionId });
    await refused({ assertionId }, "request", /replay/);
    await proxy.stop("SIGKILL");
    await proxy.start();
    await refused({ assertionId }, "request", /replay/);
  });

  test("cannot use up the assertion ID of another school", async () => {
    const assertionId = newId();
    const neighboursApp = await proxy.addWebApp("--idp", neighbour.entityId);
    await neighboursApp.signIn(neighbour, { response: { assertionId } });
    await accepted({ assertionId });
  });

  test("is refused when its assertion has no ID to remember", () => {
    const finish = (xml) => sign(xml.replace(/(<saml:Assertion) ID="[^"]*"/, "$1"), "Response", school.key);
    return refused({ finish }, "message", /has no ID/);
  });

  test("must show a fresh authentication after ForceAuthn, and only then", async () => {
    const earlier = { authnInstant: Date.now() - MINUTE };
    await refused(earlier, "authentication", /ForceAuthn/, { prompt: "login" });
    expect(answerIn(await (await answer(earlier)).say("yes"))).toHaveProperty("code");
    await accepted({}, { prompt: "login" });
  });

  test("is judged fresh by the IdP's own clock, when that is a little off", async () => {
    await accepted({ now: Date.now() - 2 * MINUTE }, { prompt: "login" });
    const stale = { now: Date.now() + 2 * MINUTE, authnInstant: Date.now() + MINUTE };
    await refused(stale, "authentication", /ForceAuthn/, { prompt: "login" });
  });

  test("is not fresh merely because it was issued at an old authentication", () => {
    const old = { now: Date.now() - 10 * MINUTE, notOnOrAfter: Date.now() + MINUTE };
    return refused(old, "authentication", /ForceAuthn/, { prompt: "login" });
  });

  test("must have the authentication context that the app requires", async () => {
    const acr = "http://id.skolfederation.se/loa/2fa";
    const strict = await proxy.addWebApp("--idp", school.entityId, "--require-acr", acr);
    const page = await strict.visit(school, { response: { finish: signed } });
    await expectRefusal(proxy, page, "saml_authentication", /requires .*2fa.*PasswordProtectedTransport/);
    expect(page.text).toContain("Sign out on your school's own page");
    expect((await strict.signIn(school, { response: { acr, finish: signed } })).claims.acr).toBe(acr);
  });

  test("that declines gives no code, even with a signed assertion in it", async () => {
    const page = await answer({ finish: (xml) => signed(xml).replace("status:Success", "status:Responder") });
    expect(answerIn(page)?.code).toBeUndefined();
    expect(page.location ?? page.html).toContain("error=");
  });

  test("that declines can end only the sign-in that it names", async () => {
    const declined = { status: ["Responder", "AuthnFailed"], finish: (xml) => xml };
    await refused({ ...declined, inResponseTo: "_other" }, "request", /another request/);
    await refused({ ...declined, responseIssuer: ELSEWHERE }, "issuer", /other\.example/);
  });

  test("leaves nothing about the person in the log", () => {
    expect(proxy.server.output).toContain("saml_request");
    expect(proxy.server.output).not.toMatch(/asa@|Åsa|Öberg/);
  });
});
