import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { adminApi, enterConsole } from "../support/console";
import { startProxy } from "../support/proxy";
import { NAME_ID, OID, School } from "../support/school";

const UPN = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/upn";

let proxy, api, desk;

beforeAll(async () => {
  proxy = await startProxy();
  [api, desk] = [await adminApi(proxy), await enterConsole(proxy)];
});
afterAll(() => proxy.stop());

/** Schools differ by entity ID only, since making keys is slow. */
const newSchool = async (name) =>
  proxy.addSchool(
    await School.create("ekskolan.example", { entityId: `https://${name}.example`, names: { en: name } }),
  );

async function runTest(school, response, force_authn = false) {
  const { id, url } = (await api("POST", "/tests", { idp: school.entityId, force_authn })).body;
  const agent = new Agent();
  await school.answer(proxy, agent, await agent.get(url), response);
  return {
    report: async () => (await api("GET", `/tests/${id}`)).body,
    page: () => desk.open(`/tests/${id}`),
  };
}

function press(page, sent) {
  const { action, fields } = page.forms.find((form) => form.fields.sent === sent);
  return desk.submit(action.slice(`${proxy.url}/admin`.length), fields);
}

test("each app's verdict says who is let in, and by which rule", async () => {
  const school = await newSchool("verdicts");
  const flags = {
    Open: [],
    Seniors: ["--allow", "role=teacher", "--allow", "role=student&grade=7-9"],
    Juniors: ["--allow", "role=student&grade=1-3"],
    Resting: ["--paused"],
  };
  for (const [name, more] of Object.entries(flags))
    await proxy.addWebApp("--name", name, "--idp", school.entityId, ...more);
  const { report, page } = await runTest(school, { attributes: { ...school.person(), sisSchoolGrade: "8" } });

  expect((await report()).apps).toMatchObject([
    { name: "Open", admitted: true, rule: null, refusal: null },
    { name: "Seniors", admitted: true, rule: "role=student&grade=7-9", unmet: [] },
    {
      name: "Juniors",
      admitted: false,
      unmet: [{ rule: "role=student&grade=1-3", conditions: ["grade=1-3"] }],
    },
    { name: "Resting", admitted: false, refusal: "The app is paused." },
  ]);
  expect((await page()).text).toContain("Seniors Let in By the rule for pupils in grades 7 to 9.");
  expect((await page()).text).toContain("Juniors Kept out");

  await proxy.json("user", "block", "asa@ekskolan.example", "--idp", school.entityId);
  expect((await report()).apps[0]).toMatchObject({ admitted: false, refusal: "This person is blocked." });
});

describe("one button", () => {
  test("reads AD FS's UPN as the user name, and the same report then passes", async () => {
    const school = await newSchool("adfs");
    const { page } = await runTest(school, { attributes: { [UPN]: "asa@ekskolan.example" } });
    expect((await page()).text).toMatch(/would fail.*Read it as eduPersonPrincipalName/);
    expect((await press(await page(), UPN)).text).toMatch(/would work.*identified by eduPersonPrincipalName/);
  });

  test("never gives people who have signed in a new sub", async () => {
    const school = await newSchool("settled");
    await proxy.json("idp", "update", school.entityId, "--subject-source", "eduPersonPrincipalName");
    const { page } = await runTest(school, { attributes: { [UPN]: "asa@ekskolan.example" } });
    const refused = await press(await page(), UPN);
    expect([refused.status, refused.link("Open the school")]).toEqual([
      409,
      expect.stringContaining("settled"),
    ]);
    expect((await proxy.json("idp", "show", school.entityId)).attribute_names).toEqual({});
  });

  test("maps Google's names and a group, and keeps earlier mappings", async () => {
    const school = await newSchool("google");
    const app = await proxy.addWebApp("--idp", school.entityId, "--allow", "role=teacher");
    const groups = ["CN=Alla lärare,OU=Personal", "Elevhälsa", "Lärare och elever"];
    const response = {
      attributes: { [OID.eppn]: "bo@ekskolan.example", firstName: "Bo", lastName: "Ek", shoe: "44", groups },
    };
    const { report, page } = await runTest(school, response);
    const { suggestions } = await report();
    expect(suggestions.map(({ sent, meaning }) => [sent, meaning])).toEqual([
      ["firstName", "givenName"],
      ["lastName", "sn"],
      [groups[0], "teacher"],
    ]);

    for (const { sent } of suggestions) await press(await page(), sent);
    expect(await report()).toMatchObject({
      suggestions: [],
      facts: { role: ["teacher"] },
      apps: [{ admitted: true }],
    });
    expect((await app.signIn(school, { response })).claims.name).toBe("Bo Ek");
    expect(JSON.stringify(await proxy.json("events"))).not.toContain("Alla lärare");
  });

  test("is offered for the fix of a check that failed", async () => {
    const school = await newSchool("renamed");
    const issuer = "https://new-name.example";
    const { report, page } = await runTest(school, { issuer, responseIssuer: issuer });
    expect((await report()).checks.find(({ result }) => result === "failed").action).toMatchObject({
      values: { replaces: school.entityId },
    });
    expect((await page()).html).toMatch(/class="banner bad">(?:(?!<\/div>).)*quiet button/s);
  });
});

test("an attribute of your own claim counts as read, and is named when it is missing", async () => {
  const school = await newSchool("library");
  await proxy.json("claim", "add", "card", "--from", "libraryCard", "--scope", "library");
  await proxy.addWebApp("--idp", school.entityId, "--scope", "library");
  const { report } = await runTest(school, { attributes: { ...school.person(), librarycard: "42" } });
  expect((await report()).attributes.at(-1)).toMatchObject({ own_claims: ["card"], dropped: [] });
  expect((await (await runTest(school)).page()).text).toContain("card is missing: it comes from libraryCard");
});

test("it warns of a school that ignores ForceAuthn, or sends a link in place of groups", async () => {
  const school = await newSchool("warnings");
  const warnings = async (...args) => (await (await runTest(school, ...args)).report()).warnings;
  const old = { authnInstant: Date.now() - 3_600_000 };
  expect(await warnings(old)).toEqual([]);
  expect(await warnings({}, true)).toEqual([]);
  expect(await warnings(old, true)).toEqual([expect.stringContaining("ForceAuthn")]);
  const attributes = {
    ...school.person(),
    "http://schemas.microsoft.com/claims/groups.link": "https://graph.example",
  };
  expect(await warnings({ attributes })).toEqual([expect.stringContaining("more than 150 groups")]);
});

test("it tells beforehand whether a person keeps their sub when one IdP replaces another", async () => {
  const [old, successor] = [await newSchool("old"), await newSchool("successor")];
  const app = await proxy.addWebApp("--idp", old.entityId, "--allow", `role=student&school=${old.entityId}`);
  const person = old.person("moa");
  const { sub } = (await app.signIn(old, { response: { attributes: person } })).claims;
  const knownAt = async (response) => (await (await runTest(successor, response)).report()).known_at;

  expect(await knownAt({ attributes: old.person("stranger") })).toEqual([]);
  expect(await knownAt({ attributes: { ...person, [OID.eppn]: "moa.ek@ekskolan.example" } })).toEqual([
    { idp: old.entityId, name: "old", recognised: false, subject_source: null },
  ]);
  const { [OID.eppn]: value, ...attributes } = person;
  const inNameId = {
    attributes: { ...attributes, objectidentifier: "1f" },
    nameId: { value, format: NAME_ID.email },
  };
  const { report, page } = await runTest(successor, inNameId);
  expect((await report()).known_at).toMatchObject([{ recognised: true, subject_source: "email-nameid" }]);
  const form = await desk.agent.get((await page()).link("replace it"));
  for (const option of [old.entityId, "email-nameid"])
    expect(form.html).toContain(`value="${option}" selected`);

  await proxy.json(
    "idp",
    "update",
    successor.entityId,
    "--replaces",
    old.entityId,
    "--subject-source",
    "email-nameid",
  );
  expect((await app.signIn(successor, { response: inNameId })).claims.sub).toBe(sub);
});

test("only a test that passes clears a failing school's health", async () => {
  const school = await newSchool("failing");
  const app = await proxy.addWebApp("--idp", school.entityId);
  const health = async () =>
    (await desk.open(`/school?id=${encodeURIComponent(school.entityId)}`)).text.match(
      /Does it work\? (Working|Failing)/,
    )?.[1];
  for (let browser = 0; browser < 4; browser++)
    await proxy.causeOf(await app.visit(school, { response: { audience: "urn:other" } }));
  await runTest(school, { attributes: {} });
  expect(await health()).toBe("Failing");
  await runTest(school);
  expect(await health()).toBe("Working");
});
