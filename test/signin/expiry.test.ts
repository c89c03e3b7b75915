import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { sweep } from "../../src/server/sweep";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { rowsOf, storedBytes } from "../support/database";
import { startProxyWithClock } from "../support/proxy";
import { NAME_ID, School } from "../support/school";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

let proxy, school, app;

beforeAll(async () => {
  proxy = await startProxyWithClock();
  school = await proxy.addSchool(await School.create("ekskolan.example", { logout: "Redirect" }));
  app = await proxy.addWebApp();
});
afterAll(() => proxy.stop());

async function sweepAfter(time) {
  proxy.advance(time);
  await sweep(proxy.context);
}

describe("a pending sign-in", () => {
  async function answerAfter(time) {
    const agent = new Agent();
    const asked = await agent.get(app.authorizationUrl());
    await sweepAfter(time);
    return school.answer(proxy, agent, asked);
  }

  test("lasts 30 minutes", async () =>
    expect(answerIn(await answerAfter(29 * MINUTE))).toHaveProperty("code"));

  test.each([30 * MINUTE, 16 * HOUR])("leads back to the app after %d ms", async (time) => {
    const page = await answerAfter(time);
    expect([page.status, page.title]).toEqual([400, "This page is too old"]);
    expect(page.link("Back to Test app")).toMatch(/\?error=access_denied&.*state=the-state/);
  });

  test("cannot be finished long after the school answered", async () => {
    const agent = new Agent();
    const form = await school.formFor(proxy, await agent.get(app.authorizationUrl()));
    const { location } = await agent.post(`${proxy.url}/Saml2/acs`, form);
    proxy.advance(5 * MINUTE);
    expect((await agent.get(location)).title).toBe("This page is too old");
  });
});

describe("a session", () => {
  test.each([
    ["8 hours", null, 8 * HOUR],
    ["8 hours though the school allows more", DAY, 8 * HOUR],
    ["as long as the school says, if that is less", HOUR, HOUR],
  ])("lasts %s, and its tokens outlive it", async (_, allowed, life) => {
    const agent = new Agent();
    const tokens = await app.signIn(school, {
      agent,
      response: { sessionEnd: allowed && proxy.now() + allowed },
    });
    proxy.advance(life - MINUTE);
    expect(answerIn(await agent.get(app.authorizationUrl()))).toHaveProperty("code");
    proxy.advance(MINUTE);
    expect(school.isAskedBy(await agent.get(app.authorizationUrl()))).toBe(true);
    expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
  });

  test("can be signed out days later, with an ID token that has expired", async () => {
    const { id_token, refresh_token } = await app.signIn(school);
    await sweepAfter(10 * DAY);
    expect((await new Agent().get(app.logoutUrl({ id_token_hint: id_token }))).location).toStartWith(
      school.sloUrl,
    );
    expect((await app.refresh(refresh_token)).body.error).toBe("invalid_grant");
  });
});

describe("the sweep", () => {
  const TABLES =
    "sign_ins sign_outs seen_messages sessions session_apps grants earlier_tokens aliases events browsers browser_sids".split(
      " ",
    );
  const counts = () => Object.fromEntries(TABLES.map((table) => [table, rowsOf(proxy, table).length]));
  const EMPTY = Object.fromEntries(TABLES.map((table) => [table, 0]));

  test("keeps each row while it is needed, and then removes it", async () => {
    const service = await proxy.addApp("--type", "service");
    await sweepAfter(100 * DAY);
    expect(counts()).toEqual(EMPTY);

    await new Agent().get(app.logoutUrl({ id_token_hint: (await app.signIn(school)).id_token }));
    await new Agent().get(app.authorizationUrl());
    await app.visit(school);
    await app.refresh((await app.signIn(school)).refresh_token);
    await service.post("/OIDC/token", { grant_type: "client_credentials" });
    const live = counts();
    expect(live).toMatchObject({
      sign_ins: 4,
      sign_outs: 1,
      seen_messages: 3,
      sessions: 2,
      grants: 3,
      earlier_tokens: 1,
    });

    await sweepAfter(MINUTE / 2);
    expect(counts()).toEqual(live);
    await sweepAfter(HOUR);
    expect(counts()).toMatchObject({
      sign_outs: 0,
      seen_messages: 0,
      sessions: 2,
      grants: 1,
      earlier_tokens: 1,
    });
    await sweepAfter(DAY);
    expect(counts()).toMatchObject({ sign_ins: 0, sessions: 1, grants: 1 });
    expect(rowsOf(proxy, "sessions")[0].claims).toBe("{}");
    await sweepAfter(13 * DAY);
    expect(counts()).toMatchObject({ sessions: 0, session_apps: 0, grants: 0, earlier_tokens: 0 });
    await sweepAfter(80 * DAY);
    expect(counts()).toEqual(EMPTY);
  });

  test("leaves no trace of a removed claim on disk, nor in the journal", async () => {
    await app.signIn(school, { response: { attributes: school.person("ebba", "Ebbalotta") } });
    expect(storedBytes(proxy).includes("Ebbalotta")).toBe(true);
    await sweepAfter(31 * DAY);
    expect(storedBytes(proxy).includes("Ebbalotta")).toBe(false);
  });

  test("keeps a grant that is in use, and its memory of used tokens", async () => {
    const first = await app.signIn(school);
    let tokens = first;
    for (let round = 0; round < 2; round++) {
      await sweepAfter(13 * DAY);
      tokens = (await app.refresh(tokens.refresh_token)).body;
    }
    await sweepAfter(2 * DAY);
    tokens = (await app.refresh(tokens.refresh_token)).body;
    expect((await app.userInfo(tokens.access_token)).body.name).toBe("Åsa Öberg");
    await app.refresh(first.refresh_token);
    expect((await app.userInfo(tokens.access_token)).status).toBe(401);
  });

  test("removes the school's NameID within a day of the last grant being revoked", async () => {
    const nameId = { value: "_named-at-school", format: NAME_ID.transient };
    const { refresh_token } = await app.signIn(school, { response: { nameId } });
    await sweepAfter(9 * HOUR);
    await app.post("/OIDC/revocation", { token: refresh_token });
    expect(storedBytes(proxy).includes(nameId.value)).toBe(true);
    await sweepAfter(DAY);
    expect(storedBytes(proxy).includes(nameId.value)).toBe(false);
  });

  test("removes what the school said of a person who never came to finish", async () => {
    const form = await school.formFor(proxy, await new Agent().get(app.authorizationUrl()));
    await new Agent().post(`${proxy.url}/Saml2/acs`, form);
    expect(JSON.stringify(rowsOf(proxy, "sign_ins"))).toContain("Öberg");
    await sweepAfter(5 * MINUTE);
    expect(JSON.stringify(rowsOf(proxy, "sign_ins"))).not.toContain("Öberg");
  });
});
