import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { findSubject } from "../../src/identity/subject";
import { startProxy } from "../support/proxy";
import { expectFailure, expectRefusal } from "../support/refusal";
import { NAME_ID, OID, School, signElement } from "../support/school";
import { scratchFile } from "../support/scratch";

const PAIRWISE = "urn:oasis:names:tc:SAML:attribute:pairwise-id";
const SUBJECT_ID = "urn:oasis:names:tc:SAML:attribute:subject-id";
const OBJECT_ID = "http://schemas.microsoft.com/identity/claims/objectidentifier";
const TARGETED_ID = "urn:oid:1.3.6.1.4.1.5923.1.1.1.10";

describe("sub", () => {
  let proxy, app;
  let schools = 0;

  beforeAll(async () => {
    proxy = await startProxy();
    app = await proxy.addWebApp();
  });
  afterAll(() => proxy.stop());

  const newSchool = async (...flags) =>
    proxy.addSchool(
      await School.create("ekskolan.example", { entityId: `urn:school:${++schools}` }),
      ...flags,
    );
  const visit = (school, response, through = app) =>
    through.visit(school, { parameters: { idp_hint: school.entityId }, response });
  const subAt = async (school, response, through = app) =>
    (await through.tokensFrom(await visit(school, response, through))).claims.sub;
  const sourceAt = async (school) => (await proxy.json("idp", "show", school.entityId)).subject_source;

  const IN_ORDER = [PAIRWISE, SUBJECT_ID, OID.eppn, OBJECT_ID, TARGETED_ID];

  test.each([
    ["pairwise-id", 0, NAME_ID.persistent, "ignores"],
    ["subject-id", 1, NAME_ID.persistent, "ignores"],
    ["eduPersonPrincipalName", 2, NAME_ID.persistent, "ignores"],
    ["objectidentifier", 3, NAME_ID.persistent, "minds"],
    ["persistent-nameid", 4, NAME_ID.persistent, "minds"],
    ["eduPersonTargetedID", 4, NAME_ID.email, "minds"],
    ["email-nameid", 5, NAME_ID.email, "ignores"],
    ["other-nameid", 5, undefined, "minds"],
  ])("comes from %s before all that rank below it", async (source, from, format, letterCase) => {
    const school = await newSchool();
    const person = (value) => ({
      attributes: Object.fromEntries(IN_ORDER.slice(from).map((name) => [name, value])),
      nameId: { value, format },
    });
    const sub = await subAt(school, person("asa@ekskolan.example"));
    expect(await sourceAt(school)).toBe(source);
    expect(await subAt(school, person("asa@ekskolan.example"))).toBe(sub);
    expect(await subAt(school, person("eva@ekskolan.example"))).not.toBe(sub);
    const capitalised = await subAt(school, person("ASA@Ekskolan.example"));
    expect(capitalised === sub ? "ignores" : "minds").toBe(letterCase);
  });

  test("is the same from eduPersonTargetedID as a nested NameID and as a string", async () => {
    const school = await newSchool();
    const attributes = { [TARGETED_ID]: "t-1" };
    const nested = `>\n<saml:NameID Format="${NAME_ID.persistent}">t-1</saml:NameID>\n<`;
    const finish = (xml) => signElement(xml.replace(">t-1<", nested), "Assertion", school.key);
    expect(await subAt(school, { attributes, finish })).toBe(await subAt(school, { attributes }));
  });

  test("cannot come from a transient NameID or an e-mail attribute, and the operator is told what is missing", async () => {
    const school = await newSchool();
    const page = await visit(school, { attributes: { [OID.mail]: "asa@ekskolan.example" } });
    await expectRefusal(proxy, page, "no_identifier", /Have the school release eduPersonPrincipalName/);
    expect(page.text).not.toContain("eduPersonPrincipalName");
    expect(await sourceAt(school)).toBeNull();
  });

  test("differs between schools and between apps, unless a sector joins the apps", async () => {
    const [school, other] = [await newSchool(), await newSchool()];
    const [ios, android] = [
      await proxy.addApp("--sector", "vendor"),
      await proxy.addApp("--sector", "vendor"),
    ];
    const [first, second] = [await proxy.addApp(), await proxy.addApp()];
    const subs = await Promise.all([ios, first, second].map((through) => subAt(school, {}, through)));
    expect(new Set([...subs, await subAt(other, {}, ios)]).size).toBe(4);
    expect(await subAt(school, {}, android)).toBe(subs[0]);
  });

  test("stays when the school starts to release a better source, and fails when the fixed one goes", async () => {
    const school = await newSchool();
    const better = { [PAIRWISE]: "x1@ekskolan.example" };
    const sub = await subAt(school);
    expect(await subAt(school, { attributes: { ...better, ...school.person() } })).toBe(sub);

    for (const eppn of [[], ["asa@ekskolan.example", "eva@ekskolan.example"]]) {
      const page = await visit(school, { attributes: { ...better, [OID.eppn]: eppn } });
      await expectRefusal(proxy, page, "identifier_missing", /identified by eduPersonPrincipalName/);
      expect(page.text).not.toContain("eduPersonPrincipalName");
    }
  });

  test("survives removing the school and adding it again", async () => {
    const school = await newSchool("--attribute", "login=eduPersonPrincipalName");
    const attributes = { login: "asa@ekskolan.example" };
    const sub = await subAt(school, { attributes });
    await proxy.json("idp", "remove", school.entityId);
    await proxy.addSchool(school);
    expect(await subAt(school, { attributes: { ...attributes, [PAIRWISE]: "x1@ekskolan.example" } })).toBe(
      sub,
    );
  });

  test("gets another source only after a warning", async () => {
    const school = await newSchool();
    const response = { attributes: { ...school.person(), [PAIRWISE]: "x1@ekskolan.example" } };
    const sub = await subAt(school);
    const change = ["idp", "update", school.entityId, "--subject-source", "pairwise-id"];
    expectFailure(await proxy.run(...change), /new sub.*--confirm-sub-change/s);
    expect(await subAt(school, response)).toBe(sub);
    await proxy.json(...change, "--confirm-sub-change");
    expect((await proxy.json("idp", "show", school.entityId)).subject_source).toBe("pairwise-id");
    expect(await subAt(school, response)).toBe(sub);
  });

  test("is read from another attribute name only after a warning, also when the school is added again", async () => {
    const school = await newSchool("--attribute", "login=eduPersonPrincipalName");
    const response = { attributes: { login: "asa@ekskolan.example", uid: "1@ekskolan.example" } };
    const sub = await subAt(school, response);
    const remap = ["--attribute", "uid=eduPersonPrincipalName"];
    expectFailure(await proxy.run("idp", "update", school.entityId, ...remap), /new sub/);
    const renamed = scratchFile(school.metadata().replace("School ", "Renamed "));
    expectFailure(await proxy.run("idp", "add", renamed, ...remap), /new sub/);
    expect((await proxy.json("idp", "show", school.entityId)).name).toStartWith("School ");
    await proxy.addSchool(
      school,
      "--attribute",
      "LOGIN=eduPersonPrincipalName",
      "--attribute",
      "first=givenName",
    );
    expect(await subAt(school, response)).toBe(sub);
  });
});

test("letter case is ignored without making one person of two", () => {
  const identifierFrom = (eppn) =>
    findSubject({ attributes: { eduPersonPrincipalName: [eppn] }, nameId: null }, null).value;
  expect(identifierFrom("ÅKE@x")).toBe(identifierFrom("åke@x"));
  // The Ångström and Kelvin signs have the lower case of Å and K.
  expect(identifierFrom("\u212bke@x")).not.toBe(identifierFrom("åke@x"));
  expect(identifierFrom("å\u212ae@x")).not.toBe(identifierFrom("åke@x"));
});
