import { describe, expect, test } from "bun:test";
import fc from "fast-check";
import { admits, factsNeededBy, factsOf } from "../../../src/identity/access/admission";
import { CONDITIONS, parseRule, ruleFrom, writeRule } from "../../../src/identity/access/rules";
import { describeAccess } from "../../../src/identity/access/sentences";
import { wildcardMatcher } from "../../../src/identity/access/wildcard";
import { readAttributes } from "../../../src/identity/attributes";
import { describePerson } from "../../../src/identity/person";
import { ROLES } from "../../../src/identity/role-names";
import { unlessRefused } from "../../support/refusal";

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 1000 });

const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });

// Few values, so that rules and people often meet.
const VALUES = {
  role: ROLES,
  grade: ["F", "f", "0", "7", "07", "9", "10"],
  unit: ["1234", "01234"],
  group: ["Kör", "KÖR", "Kör 2", "R&D", "*", "CN=a,OU=b"],
  entitlement: ["urn:a", "urn:A"],
};
const SCHOOLS = ["https://ek.example", "https://EK.example"];

const named = (name, value) => fc.record({ name: fc.constant(name), value });
const condition = fc.oneof(
  ...Object.entries({ ...VALUES, school: SCHOOLS }).map(([name, values]) =>
    named(name, fc.constantFrom(...values)),
  ),
  named("grade", fc.constantFrom("0-3", "7-9", "9-10")),
);
const rule = fc.array(condition, { minLength: 1, maxLength: 3 });
const rules = fc.array(rule, { minLength: 1, maxLength: 3 });
const school = fc.constantFrom(...SCHOOLS);
const facts = fc.record(
  Object.fromEntries(Object.entries(VALUES).map(([name, values]) => [name, fc.subarray([...values])])),
  { requiredKeys: [] },
);

describe("the rule parser", () => {
  test("refuses any text, or gives a rule that is stored and read back unchanged", () =>
    holds(
      fc.oneof(
        fc.string({ unit: "binary" }),
        fc
          .array(fc.tuple(fc.constantFrom(...CONDITIONS, "ROLE ", "x"), textOf(..."&\\= -79a\n", "Teacher")))
          .map((pairs) => pairs.map((pair) => pair.join("=")).join("&")),
      ),
      (text) => {
        const parsed = unlessRefused(() => parseRule(text));
        if (!parsed) return;
        expect(parsed.length).toBeGreaterThan(0);
        expect(parseRule(writeRule(parsed))).toEqual(parsed);
      },
    ));

  test("never lets a value in a form's field become another condition, or swallow the next", () =>
    holds(textOf(..."&\\= a,", "role=student"), rule, (value, rest) => {
      const made = unlessRefused(() => ruleFrom([{ name: "group", value }, ...rest]));
      if (made) expect(parseRule(writeRule(made))).toEqual([{ name: "group", value: value.trim() }, ...rest]);
    }));

  test("reads every rule that is written", () =>
    holds(rule, (one) => void expect(parseRule(writeRule(one))).toEqual(one)));
});

describe("the matcher", () => {
  /** The manual's description, written out. */
  function model({ name, value }, person, at) {
    const has = person[name] ?? [];
    if (name === "school") return value === at;
    if (name === "entitlement") return has.includes(value);
    if (name !== "grade" || /f/i.test(value))
      return has.some((fact) => fact.toUpperCase() === value.toUpperCase());
    const [from, to = from] = value.split("-").map(Number);
    return has.map(Number).some((grade) => grade >= from && grade <= to);
  }

  test("admits exactly when one rule holds in full", () =>
    holds(rules, facts, school, (all, person, at) => {
      expect(admits(all, person, at)).toBe(all.some((one) => one.every((part) => model(part, person, at))));
    }));

  test("never admits by a rule whose attribute is missing or empty", () =>
    holds(rule, school, fc.constantFrom(undefined, [], [""]), (one, at, nothing) => {
      for (const { name } of one.filter((part) => part.name !== "school")) {
        expect(admits([one], { ...VALUES, [name]: nothing }, at)).toBe(false);
      }
    }));

  test("decides the same from the facts that are kept, which are only those that the rules name", () =>
    holds(rules, facts, school, (all, person, at) => {
      const kept = factsNeededBy(all, person);
      expect(admits(all, kept, at)).toBe(admits(all, person, at));
      for (const name of Object.keys(kept)) expect(all.flat().map((part) => part.name)).toContain(name);
      for (const group of kept.group ?? []) {
        expect(all.flat().some((part) => part.name === "group" && model(part, { group: [group] }))).toBe(
          true,
        );
      }
    }));

  test("takes a role only from the school's own domain", () => {
    const policy = { scopes: [{ value: "ek.example", regexp: false }], attributeNames: [], roleGroups: [] };
    const domain = fc.constantFrom(
      "ek.example",
      "EK.example",
      "bok.example",
      "x.ek.example",
      "ek.example.org",
      "ek.example@bok.example",
      "e\u212a.example",
      "",
    );
    const value = fc.tuple(fc.constantFrom("faculty", "teacher", "student"), domain);
    holds(fc.array(value, { maxLength: 3 }), fc.boolean(), (values, isScoped) => {
      const name = isScoped ? "eduPersonScopedAffiliation" : "eduPersonAffiliation";
      const read = readAttributes([{ name, values: values.map((parts) => parts.join("@")) }], policy);
      const isTeacher = values.some(
        ([word, at]) => word !== "student" && ["ek.example", "EK.example"].includes(at),
      );
      expect(admits([parseRule("role=teacher")], factsOf(describePerson(read, null, policy)), "")).toBe(
        isScoped && isTeacher,
      );
    });
  });
});

test("a group filter matches as a regular expression with .* would", () =>
  holds(textOf(..."abA*."), textOf(..."abA*."), (pattern, group) => {
    const expression = new RegExp(`^${pattern.replaceAll(".", "\\.").replaceAll("*", ".*")}$`, "i");
    expect(wildcardMatcher([pattern])(group)).toBe(expression.test(group));
  }));

test.each([
  [[], "Everyone may use this app."],
  [["role=teacher"], "Only teachers may use this app."],
  [["role=teacher", "role=staff"], "Only teachers and staff may use this app."],
  [
    ["role=teacher", "grade=7-9&role=student"],
    "Only teachers, and pupils in grades 7 to 9, may use this app.",
  ],
  [
    ["school=urn:ek&group=Kören&grade=F"],
    "Only people in grade F in the group “Kören” at Ekskolan may use this app.",
  ],
  [
    ["role=guardian&role=staff&unit=12"],
    "Only guardians who are also staff at school unit 12 may use this app.",
  ],
])("%j reads as a sentence", (texts, sentence) => {
  expect(describeAccess(texts.map(parseRule), () => "Ekskolan")).toBe(sentence);
});
