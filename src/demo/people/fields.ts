// From a row of a file, in either format, to a person.
import { quoted } from "../../errors";
import { withoutCase } from "../../identity/letter-case";
import { ROLES, type Role } from "../../identity/roles";
import type { Person } from "./person";

/** What is wrong with one row. */
export class BadRow extends Error {}

export interface Row {
  line: number;
  /** Throws a `BadRow` if the row has no such shape. */
  cells(): [heading: string, value: unknown][];
}

export const refusedRow = (line: number, cause: string): Row => ({
  line,
  cells() {
    throw new BadRow(cause);
  },
});

function check(holds: unknown, cause: string): asserts holds {
  if (!holds) throw new BadRow(cause);
}

const SWEDISH_ROLES: Record<Role, string[]> = {
  student: ["elev", "pupil"],
  teacher: ["lärare", "pedagog"],
  staff: ["personal"],
  guardian: ["vårdnadshavare", "förälder"],
};

function role(text: string): Role {
  const found = ROLES.find((role) => [role, ...SWEDISH_ROLES[role]].includes(withoutCase(text)));
  check(found, `${quoted(text)} is no role. The roles are: ${ROLES.join(", ")}.`);
  return found;
}

function grade(text: string): string {
  const found = text.match(/^(?:åk\.? ?)?0?(F|V|\d|1[0-4])(?:[.,]0+)?$/i)?.[1];
  check(found, `${quoted(text)} is no grade. Write F, V or a number from 0 to 14.`);
  return found.toUpperCase();
}

const matching = (pattern: RegExp, expectation: string) => (text: string) => {
  check(pattern.test(text), `${quoted(text)} is not ${expectation}.`);
  return text;
};

const digits = (count: number) =>
  matching(
    new RegExp(`^\\d{${count}}$`),
    `${count} digits. A spreadsheet changes such numbers unless the column's format is Text`,
  );

interface Definition {
  /** Its other headings, beside its own name. */
  headings: string[];
  isList?: boolean;
  read?: (text: string) => string;
}

const FIELDS = {
  user: {
    headings: ["username", "login_hint", "användarnamn", "användare"],
    read: matching(
      /^[\p{L}\d._+'-]+(@[\p{L}\d.-]+)?$/u,
      "a user name: letters, digits and . _ - without spaces",
    ),
  },
  given_name: { headings: ["first name", "förnamn"] },
  family_name: { headings: ["last name", "surname", "efternamn"] },
  name: { headings: ["namn"] },
  email: {
    headings: ["mail", "e-post", "e-postadress", "mejl"],
    read: matching(/^[^@\s,;<>:]+@[^@\s,;<>]+$/, "one e-mail address"),
  },
  roles: { headings: ["role", "roll", "roller"], isList: true, read: role },
  groups: { headings: ["group", "grupp", "grupper", "klass"], isList: true },
  school_grade: { headings: ["grade", "årskurs"], read: grade },
  school_unit_codes: { headings: ["unit", "units", "skolenhetskod"], isList: true, read: digits(8) },
  courses_as_student: { headings: [], isList: true },
  courses_as_teacher: { headings: [], isList: true },
  legal_guardian_for: { headings: ["vårdnadshavare för"], isList: true, read: digits(12) },
} satisfies Partial<Record<keyof Person, Definition>>;

type Field = keyof typeof FIELDS;

const FIELD_NAMES = Object.keys(FIELDS) as Field[];

const simplified = (heading: string) =>
  withoutCase(heading.normalize())
    .trim()
    .replace(/[\p{Zs}_\p{Pd}\p{Cf}]/gu, "");

export const fieldNamed = (heading: string): Field | undefined =>
  FIELD_NAMES.find((field) =>
    [field, ...FIELDS[field].headings].map(simplified).includes(simplified(heading)),
  );

/** The values by field. A heading that names no field is added to `unread`, since it may be a misspelt one. */
function knownCells(row: Row, unread: Set<string>): Map<Field, unknown> {
  const known = new Map<Field, unknown>();
  for (const [heading, value] of row.cells()) {
    const field = fieldNamed(heading);
    if (!field) unread.add(heading);
    else {
      check(!known.has(field), `Two headings, one of them ${quoted(heading)}, mean ${field}. Keep one.`);
      known.set(field, value);
    }
  }
  return known;
}

/** Spreadsheets leave invisible characters and hard spaces around and between words. */
const tidy = (text: string) =>
  text
    .replace(/[\u200b\ufeff]/g, "")
    .replaceAll("\u00a0", " ")
    .trim()
    .normalize();

function textsIn(field: Field, value: unknown, { isList }: Definition): string[] {
  const parts = isList && typeof value === "string" ? value.split(/[,;|\r\n]/) : value;
  const values = isList && Array.isArray(parts) ? parts : [parts];
  return values.flatMap((one) => {
    const isText = typeof one === "string" || typeof one === "number" || one === null;
    check(isText, `${field} must be ${isList ? "text or a list of texts" : "text"}.`);
    const text = tidy(String(one ?? ""));
    check(
      /^[^\p{Cc}\p{Cs}\ufffd-\uffff]{0,500}$/u.test(text),
      `${field} must be one line of at most 500 printable characters, not ${quoted(text)}.`,
    );
    return text || [];
  });
}

const SUM_ROW = /^(totalt?|sum|summa|antal)$/i;

export function personIn(row: Row, unread: Set<string>): Person {
  const entries = [...knownCells(row, unread)].flatMap(([field, value]) => {
    const definition: Definition = FIELDS[field];
    const texts = textsIn(field, value, definition).map((text) => definition.read?.(text) ?? text);
    return texts.length === 0 ? [] : [[field, definition.isList ? texts : texts[0]]];
  });
  const person: Partial<Person> = Object.fromEntries(entries);
  const user = person.user ?? (person.email && FIELDS.user.read(person.email));
  check(user, "It has no user name. Fill in user, or else email.");
  const isNamed = person.given_name ?? person.family_name ?? person.name ?? person.email;
  check(
    isNamed || !SUM_ROW.test(user),
    `${quoted(user)} looks like a spreadsheet's sum, not a person. Remove the row.`,
  );
  return { ...person, user };
}
