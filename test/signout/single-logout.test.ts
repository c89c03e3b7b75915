import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { startProxy } from "../support/proxy";
import { messageIn, NAME_ID, newId, School } from "../support/school";
import { isSignedByProxy, logoutRequest, logoutResponse, sendLogout } from "../support/school-logout";
import { until } from "../support/scratch";

const HOUR = 3_600_000;

let proxy, app;
const schools = {};

beforeAll(async () => {
  proxy = await startProxy();
  schools.Redirect = await proxy.addSchool(await School.create("ekskolan.example", { logout: "Redirect" }));
  schools.POST = await proxy.addSchool(await School.create("bokskolan.example", { logout: "POST" }));
  app = await proxy.addWebApp();
});
afterAll(() => proxy.stop());

describe.each([
  ["Redirect", "POST"],
  ["POST", "Redirect"],
])("single logout by %s", (binding, otherBinding) => {
  let school, neighbour;
  beforeAll(() => {
    [school, neighbour] = [schools[binding], schools[otherBinding]];
  });

  async function signedIn(nameId = { value: newId(), format: NAME_ID.persistent }) {
    const agent = new Agent();
    const names = { nameId, sessionIndex: newId() };
    const tokens = await app.signIn(school, {
      agent,
      parameters: { idp_hint: school.entityId },
      response: names,
    });
    return {
      agent,
      names,
      tokens,
      isSignedIn: async () => (await app.userInfo(tokens.access_token)).status === 200,
    };
  }
  const send = (message) => sendLogout(proxy, new Agent(), binding, message);

  describe("a sign-out without our cookies reaches the school", () => {
    const requestAfter = async ({ id_token }, client = app) =>
      messageIn(await new Agent().get(client.logoutUrl({ id_token_hint: id_token }))).xml;

    test("with a transient NameID", async () => {
      const { tokens, names, isSignedIn } = await signedIn({ value: newId(), format: NAME_ID.transient });
      expect(await requestAfter(tokens)).toContain(`>${names.nameId.value}<`);
      expect(await isSignedIn()).toBe(false);
    });

    test.each(["email", "persistent"])(
      "without a %s one, and then warns whatever it answers",
      async (format) => {
        const { tokens, names } = await signedIn({ value: newId(), format: NAME_ID[format] });
        const page = await new Agent().get(app.logoutUrl({ id_token_hint: tokens.id_token }));
        expect(messageIn(page).xml).toContain(names.sessionIndex);
        expect(messageIn(page).xml).not.toContain(names.nameId.value);
        expect((await send(logoutResponse(proxy, school, page))).title).toBe("Almost signed out");
      },
    );

    test("with an address that the app already has", async () => {
      const mail = await proxy.addWebApp("--scope", "email", "--idp", school.entityId);
      const nameId = { value: `asa@mail.${school.domain}`, format: NAME_ID.email };
      const tokens = await mail.signIn(school, {
        parameters: { scope: "openid email" },
        response: { nameId },
      });
      expect(await requestAfter(tokens, mail)).toContain(`>${nameId.value}<`);
    });
  });

  describe("started at the school", () => {
    test("ends the session and its tokens, and gets a signed answer", async () => {
      const { agent, names, tokens, isSignedIn } = await signedIn();
      const request = logoutRequest(proxy, school, { ...names, relayState: "the school's own & å" });
      const page = await send(request);
      expect(await isSignedIn()).toBe(false);
      expect((await app.refresh(tokens.refresh_token)).body.error).toBe("invalid_grant");
      expect((await agent.get(app.authorizationUrl())).title).toBe("Choose your school");

      const { xml, relayState } = messageIn(page, "SAMLResponse");
      expect(page.location ?? page.form.action).toStartWith(school.sloUrl);
      expect(xml).toContain(`InResponseTo="${request.id}"`);
      expect(xml).toContain("status:Success");
      expect(relayState).toBe(request.relayState);
      expect(await isSignedByProxy(proxy, page, "SAMLResponse")).toBe(true);
    });

    test("ends only the session that it names, or all of the person's if it names none", async () => {
      const [first, stranger] = [await signedIn(), await signedIn()];
      const second = await signedIn(first.names.nameId);
      const states = () => Promise.all([first, second, stranger].map(({ isSignedIn }) => isSignedIn()));
      await send(logoutRequest(proxy, school, first.names));
      expect(await states()).toEqual([false, true, true]);
      await send(logoutRequest(proxy, school, { nameId: first.names.nameId }));
      expect(await states()).toEqual([false, false, true]);
    });

    test.each([
      ["unsigned", () => ({ key: null }), "signature"],
      ["signed by another school", () => ({ key: neighbour.key }), "signature"],
      ["altered", () => ({ alter: (xml) => xml.replace('ID="_', 'ID="_a') }), "signature"],
      ["from an unknown issuer", () => ({ issuer: "https://unknown.example" }), "issuer"],
      ["meant for another service", () => ({ destination: "https://other.example/slo" }), "recipient"],
      ["without a destination", () => ({ destination: null }), "recipient"],
      ["stale", () => ({ issuedAt: Date.now() - HOUR }), "time"],
      ["from the future", () => ({ issuedAt: Date.now() + HOUR }), "time"],
      ["past its own limit", () => ({ notOnOrAfter: Date.now() - HOUR }), "time"],
    ])("ends nothing when it is %s", async (_, changes, check) => {
      const { names, isSignedIn } = await signedIn();
      const page = await send(logoutRequest(proxy, school, { ...names, ...changes() }));
      expect([page.status, await isSignedIn()]).toEqual([400, true]);
      expect((await proxy.causeOf(page)).code).toBe(`logout_${check}`);
    });

    test("finds the session by its index when the NameID is another", async () => {
      const [{ names, isSignedIn }, stranger] = [await signedIn(), await signedIn()];
      const nameId = { value: "asa@mail.example", format: NAME_ID.email };
      await send(logoutRequest(proxy, school, { nameId, sessionIndex: names.sessionIndex }));
      expect([await isSignedIn(), await stranger.isSignedIn()]).toEqual([false, true]);
    });

    test("does not go by an index that the school gives everyone", async () => {
      const response = { sessionIndex: "1" };
      const { access_token } = await app.signIn(school, {
        parameters: { idp_hint: school.entityId },
        response,
      });
      const nameId = { value: newId(), format: NAME_ID.transient };
      await send(logoutRequest(proxy, school, { nameId, sessionIndex: "1" }));
      expect((await app.userInfo(access_token)).status).toBe(200);
    });

    test("tells the operator when it matches nothing", async () => {
      const unmatched = () => proxy.log().filter(({ code }) => code === "logout_unmatched").length;
      const before = unmatched();
      const nameId = { value: "nobody-here", format: NAME_ID.persistent };
      await send(logoutRequest(proxy, school, { nameId, sessionIndex: newId() }));
      await until("the event", () => unmatched() > before);
      expect((await proxy.json("events"))[0]).toMatchObject({
        code: "logout_unmatched",
        idp: school.entityId,
      });
      expect(proxy.server.output).not.toContain("nobody-here");
    });

    test("stops an assertion that arrives after it, but not one from a later sign-in", async () => {
      const names = { nameId: { value: newId(), format: NAME_ID.persistent }, sessionIndex: newId() };
      const authnInstant = Date.now() - 5000;
      await send(logoutRequest(proxy, school, names));
      const parameters = { idp_hint: school.entityId };
      const late = await app.visit(school, { parameters, response: { ...names, authnInstant } });
      expect((await proxy.causeOf(late)).code).toBe("signed_out_at_school");
      const later = await app.visit(school, { parameters, response: { nameId: names.nameId } });
      expect(later.location).toContain("code=");
    });

    test("ends nothing at another school", async () => {
      const { names, isSignedIn } = await signedIn();
      const page = await send(logoutRequest(proxy, neighbour, names));
      expect(page.location ?? page.form.action).toStartWith(neighbour.sloUrl);
      expect(await isSignedIn()).toBe(true);
    });

    test("ends nothing when it is replayed", async () => {
      const { nameId } = (await signedIn()).names;
      const request = logoutRequest(proxy, school, { nameId });
      await send(request);
      const { isSignedIn } = await signedIn(nameId);
      expect([(await send(request)).status, await isSignedIn()]).toEqual([400, true]);
    });

    test("also stops a sign-in that the school has answered but the browser has not finished", async () => {
      const agent = new Agent();
      const names = { nameId: { value: newId(), format: NAME_ID.transient }, sessionIndex: newId() };
      const asked = await agent.get(app.authorizationUrl({ idp_hint: school.entityId }));
      const { location } = await agent.post(
        `${proxy.url}/Saml2/acs`,
        await school.formFor(proxy, asked, names),
      );
      await send(logoutRequest(proxy, school, names));
      expect((await agent.get(location)).status).toBe(400);
    });
  });

  describe("started in the app", () => {
    async function signingOut() {
      const person = await signedIn();
      const parameters = { id_token_hint: person.tokens.id_token, post_logout_redirect_uri: app.redirectUri };
      return { ...person, page: await person.agent.get(app.logoutUrl({ ...parameters, state: "bye" })) };
    }

    test("ends the tokens first, sends a signed request, and returns to the app once", async () => {
      const { page, names, isSignedIn } = await signingOut();
      expect(await isSignedIn()).toBe(false);
      const { xml } = messageIn(page);
      expect(xml).toContain(`Destination="${school.sloUrl}"`);
      expect(xml).toContain(`Format="${names.nameId.format}">${names.nameId.value}</saml:NameID>`);
      expect(xml).toContain(`<samlp:SessionIndex>${names.sessionIndex}<`);
      expect(await isSignedByProxy(proxy, page, "SAMLRequest")).toBe(true);

      const response = logoutResponse(proxy, school, page);
      expect((await send(response)).location).toBe(`${app.redirectUri}?state=bye`);
      expect(await send(response)).toMatchObject({ location: null, links: [] });
    });

    test.each([
      ["a failure", () => ({ status: ["Responder"] })],
      ["partial", () => ({ status: ["Success", "PartialLogout"] })],
      ["unsigned", () => ({ key: null })],
      ["another school's", () => ({ key: neighbour.key, issuer: neighbour.entityId })],
      ["for another request", () => ({ inResponseTo: newId() })],
    ])("warns the person when the answer is %s", async (_, changes) => {
      const page = await send(logoutResponse(proxy, school, (await signingOut()).page, changes()));
      expect(page.text).toContain("You may still be signed in at your school");
      expect([page.goesOnByItself, page.link("Continue to")]).toEqual([
        false,
        `${app.redirectUri}?state=bye`,
      ]);
    });
  });
});
