import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { enterConsole } from "../support/console";
import { directoryOf, refusalOf } from "../support/directory";
import { startProxy } from "../support/proxy";
import { expectFailure } from "../support/refusal";
import { School } from "../support/school";

const GROUP = "CN=Lärare,OU=Staff,DC=kommun,DC=se";

let proxy, schools, school;

beforeAll(async () => {
  proxy = await startProxy();
  [schools, school] = await Promise.all([directoryOf(proxy), School.create()]);
  await schools.add(school);
});
afterAll(() => proxy.stop());

describe("a school's settings", () => {
  const set = {
    name: "Ekskolan",
    domains: ["a.example", "b.example"],
    scopes: ["a.example", "b.example"],
    trust_email: true,
    assurance_attribute: true,
    roles: { [GROUP]: "teacher" },
    attribute_names: { firstName: "givenName" },
  };
  const cleared = {
    domains: [],
    trust_email: false,
    assurance_attribute: false,
    roles: {},
    attribute_names: {},
  };

  test("are set and cleared at the command line, where --scope still works", async () => {
    const update = (...flags) => proxy.json("idp", "update", school.entityId, ...flags);
    const lists = ["--domain", "a.example", "--scope", "b.example", "--role", `${GROUP}=teacher`];
    const rest = ["--attribute", "firstName=givenName", "--trust-email", "--assurance-attribute"];
    expect(await update("--name", "Ekskolan", ...lists, ...rest)).toMatchObject(set);
    const clearing = [
      "--domain",
      "",
      "--role",
      "",
      "--attribute",
      "",
      "--no-trust-email",
      "--no-assurance-attribute",
    ];
    expect(await update(...clearing)).toEqual(expect.objectContaining(cleared));
  });

  test("are set in the console, which shows them as it reads them", async () => {
    const { submit } = await enterConsole(proxy);
    const page = await submit(`/school?id=${encodeURIComponent(school.entityId)}&tab=settings`, {
      name: "Ekskolan",
      domains: "a.example\r\nb.example",
      trust_email: "on",
      assurance_attribute: "on",
      roles: `${GROUP}=teacher\r\n`,
      attribute_names: "firstName=givenName",
    });
    expect(page.html).toContain(`${GROUP}=teacher</textarea>`);
    expect(await schools.show(school)).toMatchObject(set);
  });

  test.each([
    [{ scopes: ["old.example"] }, { domains: ["old.example"], metadata_scopes: ["ekskolan.example"] }],
    [{ domains: [" @A.Example, b.example;a.example "] }, { domains: ["a.example", "b.example"] }],
    [{ domains: ["a\u030aker.example"] }, { domains: ["åker.example"] }],
    [{ roles: { " Elever ": " Student" } }, { roles: { Elever: "student" } }],
    [{ attribute_names: { first: "GIVENNAME" } }, { attribute_names: { first: "givenName" } }],
    [{ subject_source: " Subject-ID" }, { subject_source: "subject-id" }],
    [{ name: " " }, { name: "School ekskolan.example" }],
  ])("read %j as meant", async (typed, meant) => {
    expect(await schools.update(school, typed)).toEqual(expect.objectContaining(meant));
  });

  test.each([
    ...["https://a.example", "*.a.example", "asa@a.example", "a.example.", "a..example"].map((domain) => [
      { domains: [domain] },
      "must be a domain such as",
    ]),
    [{ domains: ["a.example"], scopes: ["b.example"] }, "Give only one"],
    [{ roles: { Rektorer: "principal" } }, "one of: student, teacher, staff, guardian"],
    [{ roles: { "": "teacher" } }, "GROUP=ROLE"],
    [{ roles: { "Lärare=teacher,Elever": "student" } }, "looks like several pairs"],
    [{ roles: { Alla: "teacher", alla: "student" } }, "both teacher and student"],
    [{ attribute_names: { "first=givenName last": "sn" } }, "looks like several pairs"],
    [{ attribute_names: { givenName: "firstName" } }, "SENT_NAME=ATTRIBUTE"],
    [{ subject_source: "mail" }, "Choose one of"],
    [{ name: "Two\nlines" }, "one line"],
  ])("refuse %j, and change nothing", async (typed, cause) => {
    const before = await schools.show(school);
    expect((await refusalOf(schools.update(school, { allow_sha1: true, ...typed }))).message).toContain(
      cause,
    );
    expect(await schools.show(school)).toEqual(before);
  });

  test("warn that trusted addresses need a domain", async () => {
    const bare = await School.create(undefined, { entityId: "urn:bare", scopes: [] });
    expect((await schools.add(bare, { trust_email: true })).warnings.join()).toContain("no domain");
  });
});

test("a mistyped entity ID or address is refused with the cause, and a stray space is not", async () => {
  expect((await schools.show({ entityId: ` ${school.entityId} ` })).entity_id).toBe(school.entityId);
  expectFailure(await proxy.run("idp", "show", `${school.entityId}/`), /closing slash.*appproxy idp list/s);
  expectFailure(await proxy.run("idp", "add", "idp.example/metadata"), "must start with https://");
});
