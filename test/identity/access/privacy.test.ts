import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../../support/agent";
import { answerOrWayBack } from "../../support/app";
import { rowsOf, storedBytes } from "../../support/database";
import { startProxy } from "../../support/proxy";
import { School } from "../../support/school";

const EVERY_SCOPE = "openid profile email eppn roles groups school courses personal";
const RULES = ["role=teacher", "role=student&grade=7-9&group=Lotsgruppen"];
const TELLING = /teacher|faculty|student|7-9|Lotsgruppen|Hemliga|school_grade/i;

let proxy, school;

const pupil = (grade, groups = ["Lotsgruppen", "Hemliga klubben"]) => ({
  attributes: {
    ...school.person(),
    groups,
    sisSchoolGrade: grade,
    sisSchoolUnitCode: "55511155",
    eduPersonEntitlement: "urn:example:unneeded",
    norEduPersonNIN: "201202290000",
    norEduPersonBirthDate: "20120229",
  },
});

const requested = async () =>
  [...(await proxy.metadata()).matchAll(/FriendlyName="([^"]+)"/g)].map(([, name]) => name);

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
});
afterAll(() => proxy.stop());

describe("an app with only openid and a rule", () => {
  let app, backEnd, askedAtFirst;
  const parameters = {
    scope: EVERY_SCOPE,
    claims: JSON.stringify({ id_token: { roles: null, school_grade: null }, userinfo: { groups: null } }),
  };

  beforeAll(async () => {
    app = await proxy.addWebApp("--scope", "openid");
    backEnd = await proxy.addApp("--type", "service");
    askedAtFirst = await requested();
    await proxy.json("client", "update", app.id, ...RULES.flatMap((rule) => ["--allow", rule]));
  });

  test("makes the metadata ask for what its rules need, and no more", async () => {
    expect((await requested()).filter((name) => !askedAtFirst.includes(name)).sort()).toEqual([
      "eduPersonAffiliation",
      "eduPersonScopedAffiliation",
      "isMemberOf",
      "sisSchoolCourseStudent",
      "sisSchoolCourseTeacher",
      "sisSchoolGrade",
    ]);
  });

  test("learns no role, grade or group of someone who is let in", async () => {
    const tokens = await app.signIn(school, { parameters, response: pupil("8") });
    expect(tokens.scope).toBe("openid");
    expect(Object.keys(tokens.claims).sort().join(" ")).toBe(
      "acr at_hash aud auth_time exp iat idp iss nonce sid sub",
    );
    expect((await app.userInfo(tokens.access_token)).body).toEqual({ sub: tokens.claims.sub });
    const { body } = await backEnd.introspect(tokens.access_token);
    expect(Object.keys(body).sort().join(" ")).toBe("active client_id exp iat idp iss scope sub token_type");
  });

  test("is told the same, whichever condition failed and also for a block", async () => {
    await proxy.json("user", "block", "bea@ekskolan.example");
    const blocked = { attributes: { ...pupil("8").attributes, ...school.person("bea") } };
    const answers = [];
    for (const response of [pupil("6"), pupil("8", []), blocked]) {
      const page = await app.visit(school, { parameters, response });
      expect(page.text).not.toMatch(/7-9|Lotsgruppen/);
      answers.push(JSON.stringify(answerOrWayBack(page, app)).replace(page.reference, ""));
    }
    expect(JSON.parse(answers[0]).error).toBe("access_denied");
    expect(new Set(answers).size).toBe(1);
    expect(answers[0]).not.toMatch(TELLING);
  });

  test("has only what its rules look at stored", async () => {
    await app.signIn(school, { parameters, response: pupil("8") });
    for (const table of ["sessions", "grants"]) {
      const { claims, facts } = rowsOf(proxy, table).at(-1);
      expect([claims, facts].map(JSON.parse)).toEqual([
        {},
        { role: ["student"], grade: ["8"], group: ["Lotsgruppen"] },
      ]);
    }
    for (const value of ["Hemliga", "55511155", "unneeded", "201202290000", "Öberg"]) {
      expect(storedBytes(proxy).includes(value)).toBe(false);
    }
  });

  test("leaves no role, grade or group in an event or log line", async () => {
    await proxy.json("client", "update", app.id, "--allow", RULES[1], "--group", "Lotsgruppen");
    await proxy.causeOf(await app.visit(school, { response: pupil("6") }));
    const events = rowsOf(proxy, "events");
    expect(events.map(({ code }) => code)).toEqual(
      expect.arrayContaining(["client_updated", "access_refused"]),
    );
    expect(JSON.stringify([events, proxy.log()])).not.toMatch(TELLING);
  });
});

describe("an app that is allowed claims", () => {
  const parameters = { scope: EVERY_SCOPE };

  async function claimsOf(app, tokens) {
    const { sub, ...claims } = (await app.userInfo(tokens.access_token)).body;
    return claims;
  }

  test("gets only the groups that match its filter, and no other group is stored", async () => {
    const app = await proxy.addWebApp("--scope", "groups", "--group", "klass-*", "--group", "CN=Kör,OU=*");
    const response = pupil("8", ["Klass-8A", "CN=Kör,OU=Skola", "Hemliga klubben", "Inte klass-8A"]);
    const tokens = await app.signIn(school, { parameters, response });
    expect(tokens.claims.groups).toEqual(["Klass-8A", "CN=Kör,OU=Skola"]);
    expect(storedBytes(proxy).includes("Hemliga")).toBe(false);

    await proxy.json("client", "update", app.id, "--group", "Klass-*");
    expect(await claimsOf(app, tokens)).toEqual({ groups: ["Klass-8A"] });
    await proxy.json("client", "update", app.id, "--group", "other");
    expect(await claimsOf(app, tokens)).toEqual({ groups: [] });
  });

  test("gets no withheld claim, even by name, and it is neither asked for nor stored", async () => {
    const app = await proxy.addWebApp("--scope", "personal", "--withhold", "personal_identity_number");
    const claims = JSON.stringify({ userinfo: { personal_identity_number: { essential: true } } });
    const tokens = await app.signIn(school, { parameters: { ...parameters, claims }, response: pupil("8") });
    expect(await claimsOf(app, tokens)).toEqual({ birthdate: "2012-02-29" });
    expect(storedBytes(proxy).includes("201202290000")).toBe(false);
    expect(await requested()).toContain("norEduPersonBirthDate");
    expect(await requested()).not.toContain("norEduPersonNIN");

    await proxy.json("client", "update", app.id, "--withhold", "birthdate");
    expect(await claimsOf(app, tokens)).toEqual({});
  });

  test("does not get what another app's rule or claims put in the session", async () => {
    const [agent, modest] = [new Agent(), await proxy.addWebApp("--scope", "roles")];
    const eager = await proxy.addWebApp("--scope", "groups school", "--allow", "grade=8");
    await eager.signIn(school, { agent, parameters, response: pupil("8") });
    const tokens = await modest.tokensFrom(await agent.get(modest.authorizationUrl(parameters)));
    expect(await claimsOf(modest, tokens)).toEqual({ roles: ["student"] });
    expect(rowsOf(proxy, "grants").at(-1)).toMatchObject({ claims: '{"roles":["student"]}', facts: null });
  });
});
