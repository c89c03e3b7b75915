import { describe, expect, test } from "bun:test";
import fc from "fast-check";
import { allowanceFrom, release } from "../../src/identity/access/allowance";
import { ATTRIBUTES, readAttributes } from "../../src/identity/attributes";
import { CLAIM_SCOPES, claimsOf as claimsAbout, STANDARD_CLAIMS } from "../../src/identity/claims";
import { describePerson } from "../../src/identity/person";
import { findSubject, personId } from "../../src/identity/subject";

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 500 });

const POLICY = {
  scopes: [{ value: "ek.example", regexp: false }],
  vouchedFor: false,
  attributeNames: [],
  roleGroups: [],
};

const name = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...Object.entries(ATTRIBUTES).flat(2)) },
  fc.constantFrom("eduPersonPrincipalName", "eduPersonScopedAffiliation", "pairwise-id"),
  fc.constantFrom("__proto__", "constructor", "sub", ""),
  fc.string(),
);
const value = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.stringMatching(/^ ?[aB@]{0,2}@(x\.)?(ek|EK|bok)\.example(\.org)?\n?$/),
  fc.stringMatching(/^\d{8}$/),
);
const sent = fc.array(fc.record({ name, values: fc.array(value, { maxLength: 4 }) }), { maxLength: 12 });

const claimsOf = (attributes, scopes = CLAIM_SCOPES) =>
  release(
    allowanceFrom({ scopes, withheldClaims: [], groupPatterns: [], accessRules: [] }, STANDARD_CLAIMS),
    claimsAbout(describePerson(readAttributes(attributes, POLICY), null, POLICY), STANDARD_CLAIMS),
  );
const subjectOf = (attributes, fixed = null) =>
  findSubject({ attributes: readAttributes(attributes, POLICY).identifying, nameId: null }, fixed);

describe("whatever attributes a school sends", () => {
  test("no claim is padded or anything but text, and only groups can be empty", () =>
    holds(sent, (attributes) => {
      const { groups = [], ...others } = claimsOf(attributes);
      const texts = [...groups, ...Object.values(others)].flatMap((claim) =>
        typeof claim === "string" ? claim : Object.values(claim).concat(Object.keys(claim).length ? [] : ""),
      );
      for (const text of texts) expect(text).toMatch(/^\S(.*\S)?$/s);
    }));

  test("every scoped claim is in the school's domain", () =>
    holds(sent, (attributes) => {
      const { eduperson_principal_name = [], eduperson_scoped_affiliation = [] } = claimsOf(attributes);
      for (const text of [eduperson_principal_name, eduperson_scoped_affiliation].flat()) {
        expect(text).toMatch(/^[^@]+@ek\.example$/i);
      }
    }));

  test("a scope releases only its own claims", () =>
    holds(sent, (attributes) => {
      const { email } = claimsOf(attributes);
      expect(claimsOf(attributes, ["openid", "email", "constructor"])).toEqual({ email });
    }));

  test("an Attribute element for each value gives the same claims", () =>
    holds(sent, (attributes) => {
      const split = attributes.flatMap(({ name, values }) =>
        values.map((text) => ({ name, values: [text] })),
      );
      expect(claimsOf(split)).toEqual(claimsOf(attributes.filter(({ values }) => values.length > 0)));
    }));

  test("their order does not decide who the person is", () =>
    holds(sent, (attributes) => {
      const reversed = attributes
        .map(({ name, values }) => ({ name, values: values.toReversed() }))
        .reverse();
      expect(subjectOf(reversed)).toEqual(subjectOf(attributes));
    }));

  test("a fixed source gives the same person or nobody", () =>
    holds(sent, (attributes) => {
      const own = { name: "eduPersonPrincipalName", values: ["asa@ek.example"] };
      const subject = subjectOf([...attributes, own], "eduPersonPrincipalName");
      expect([undefined, "asa@ek.example"]).toContain(subject?.value);
    }));
});

test("no school can make another's person by moving text between its entity ID and the identifier", () =>
  holds(fc.string(), fc.string({ minLength: 1 }), fc.string(), (idp, moved, rest) => {
    expect(personId("key", idp + moved, { value: rest })).not.toBe(
      personId("key", idp, { value: moved + rest }),
    );
  }));
