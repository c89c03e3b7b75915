import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { startProxy } from "../support/proxy";
import { NAME_ID, newId, School } from "../support/school";
import { logoutRequest, logoutResponse, sendLogout } from "../support/school-logout";

let proxy, school, moodle, wiki, plain;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create("ekskolan.example", { logout: "Redirect" }));
  const at = (host) =>
    proxy.addApp(
      "--type",
      "web",
      "--redirect-uri",
      `https://${host}/cb`,
      "--frontchannel-logout-uri",
      `https://${host}/logout?x=1`,
    );
  [moodle, wiki] = [await at("moodle.example"), await at("wiki.example")];
  plain = await proxy.addWebApp("--scope", "groups");
});
afterAll(() => proxy.stop());

const frameFor = (host, { claims }) =>
  `https://${host}/logout?x=1&iss=${encodeURIComponent(proxy.url)}&sid=${claims.sid}`;

async function signedIn() {
  const agent = new Agent();
  const names = { nameId: { value: newId(), format: NAME_ID.persistent }, sessionIndex: newId() };
  const tokens = [
    await moodle.signIn(school, { agent, response: names }),
    await wiki.signIn(school, { agent }),
  ];
  const frames = [frameFor("moodle.example", tokens[0]), frameFor("wiki.example", tokens[1])];
  return { agent, names, tokens, frames };
}

describe("front-channel logout", () => {
  test("gives Moodle the sid as session_state, short enough for its table", async () => {
    const page = await moodle.visit(school);
    const { session_state } = answerIn(page);
    expect((await moodle.tokensFrom(page)).claims.sid).toBe(session_state);
    expect(session_state.length).toBeLessThanOrEqual(36);
    expect(answerIn(await plain.visit(school))).not.toHaveProperty("session_state");
  });

  test("frames each app's address with iss and its own sid, on the way to the school", async () => {
    const { agent, tokens, frames } = await signedIn();
    const page = await agent.get(wiki.logoutUrl({ id_token_hint: tokens[1].id_token }));
    expect(page.frames.sort()).toEqual(frames);
    expect(tokens[0].claims.sid).not.toBe(tokens[1].claims.sid);
    expect(page.links.some(({ href }) => href.startsWith(school.sloUrl))).toBe(true);
    expect(page.headers.get("content-security-policy")).toMatch(/frame-src[^;]*https:\/\/moodle.example/);
  });

  test("also follows the school's own logout request", async () => {
    const { agent, names, frames } = await signedIn();
    const page = await sendLogout(proxy, agent, "Redirect", logoutRequest(proxy, school, names));
    expect(page.frames.sort()).toEqual(frames);
  });

  test("does not tell an app without the browser's cookie which other apps the person uses", async () => {
    const { tokens, frames } = await signedIn();
    const page = await new Agent().get(wiki.logoutUrl({ id_token_hint: tokens[1].id_token }));
    expect(page.frames).toEqual([frames[1]]);
    expect(page.html).not.toContain("moodle.example");
    const toSchool = { location: page.links.find(({ href }) => href.startsWith(school.sloUrl)).href };
    const last = await sendLogout(proxy, new Agent(), "Redirect", logoutResponse(proxy, school, toSchool));
    expect([last.text, last.goesOnByItself]).toEqual([expect.stringContaining("other apps"), false]);
  });
});

describe("a large ID token", () => {
  const signInWith = async (count) => {
    const agent = new Agent();
    const groups = Array.from(
      { length: count },
      (_, n) => `CN=Grupp ${n},OU=Undervisningsgrupper,OU=Skola,DC=kommun,DC=se`,
    );
    const response = { attributes: { ...school.person(), groups } };
    return {
      agent,
      groups,
      ...(await plain.signIn(school, { agent, parameters: { scope: "openid groups" }, response })),
    };
  };

  test.each([300, 800])("with %d groups still signs out from the address", async (count) => {
    const { agent, id_token, access_token } = await signInWith(count);
    await agent.get(plain.logoutUrl({ id_token_hint: id_token }));
    expect((await plain.userInfo(access_token)).status).toBe(401);
  });

  test("holds its groups while they fit, and else points to UserInfo for them", async () => {
    const fits = await signInWith(300);
    expect([fits.id_token.length > 16_384, fits.claims.groups]).toEqual([true, fits.groups]);
    const { claims, groups, access_token } = await signInWith(800);
    expect([claims.groups, claims._claim_names]).toEqual([undefined, { groups: "userinfo" }]);
    expect((await plain.userInfo(access_token)).body.groups).toEqual(groups);
  });
});
