// An access rule as text, such as "role=student&grade=7-9". An & inside a value is written \&.
import { OperatorError, quoted } from "../../errors";
import { withoutCase } from "../letter-case";
import { ROLES, type Role, roleNamed } from "../roles";
import { gradeRange, isKnownGrade, tidyGrade } from "./grades";

export const CONDITIONS = ["role", "grade", "unit", "group", "entitlement", "school"] as const;

export type ConditionName = (typeof CONDITIONS)[number];

export interface Condition {
  name: ConditionName;
  value: string;
}

/** It holds when all its conditions do. It is never empty. */
export type Rule = Condition[];

const MAX_RULE_LENGTH = 2000;

const ONE_VALUE = "To let in several, make one rule for each.";

const ANOTHER_CONDITION = new RegExp(`[\\s,;|](${CONDITIONS.join("|")})\\s*=`, "i");

const GRADES = `grade takes one value, such as F, 7 or V, or a rising range, such as F-3 or 7-9. ${ONE_VALUE}`;

function valueProblem({ name, value }: Condition): string | undefined {
  if (!value) return `${name} has no value.`;
  if (/\p{Cc}|\\$/u.test(value)) return `${name} has a control character, or ends in a backslash.`;
  if (ANOTHER_CONDITION.test(value)) {
    return `It looks like several conditions. Join those that must all hold with &. ${ONE_VALUE}`;
  }
  if (name === "role" && !ROLES.includes(value as Role)) {
    return `There is no role ${quoted(value)}. The roles are: ${ROLES.join(", ")}. ${ONE_VALUE}`;
  }
  if (name === "unit" && /[\s,;=]/.test(value)) return `unit takes one school unit code. ${ONE_VALUE}`;
  if (name !== "grade" || /^[\p{L}\d]+$/u.test(value)) return undefined;
  const [from = 1, to = 0] = gradeRange(value) ?? [];
  return from <= to ? undefined : GRADES;
}

function tidyValue(name: ConditionName, value: string): string {
  if (name === "role") return roleNamed(value) ?? withoutCase(value);
  return name === "grade" ? tidyGrade(value) : value;
}

export const writeRule = (rule: Rule): string =>
  rule.map(({ name, value }) => `${name}=${value.replaceAll("&", "\\&")}`).join("&");

const refusal = (text: string, cause: string) =>
  new OperatorError(`The rule ${quoted(text)} cannot be used. ${cause}`);

/** Tidies conditions as they were typed, and throws the cause if they make no rule. */
export function ruleFrom(typed: Condition[]): Rule {
  const rule = typed.map(({ name, value }) => ({ name, value: tidyValue(name, value.trim()) }));
  const text = writeRule(rule);
  const problem =
    text.length > MAX_RULE_LENGTH
      ? `It is longer than ${MAX_RULE_LENGTH} characters.`
      : rule.map(valueProblem).find(Boolean);
  if (problem) throw refusal(text, problem);
  return rule;
}

/** Throws the cause if the text is not a rule. */
export const parseRule = (text: string): Rule =>
  ruleFrom(
    text.split(/(?<!\\)&/).map((part) => {
      const [, typed = "", value = ""] = part.match(/^([^=]*)=(.*)$/s) ?? [];
      const name = CONDITIONS.find((known) => known === withoutCase(typed.trim()));
      if (name) return { name, value: value.replaceAll("\\&", "&") };
      throw refusal(
        text,
        `${quoted(part.trim())} is not a condition. Write NAME=VALUE, where NAME is one of: ${CONDITIONS.join(", ")}. ` +
          "Join conditions with &, and write \\& for an & inside a value.",
      );
    }),
  );

export const valuesIn = (rule: Rule, wanted: ConditionName): string[] =>
  rule.filter(({ name }) => name === wanted).map(({ value }) => value);

/** Not a part of `parseRule`, since a stored rule with such a grade must still load. */
export const unknownGradesIn = (text: string): string[] =>
  valuesIn(parseRule(text), "grade")
    .filter((grade) => !isKnownGrade(grade))
    .map((grade) => `The rule ${quoted(text)} names the unknown grade ${quoted(grade)}. ${GRADES}`);

export const renameSchoolInRule = (text: string, from: string, to: string): string =>
  writeRule(
    ruleFrom(
      parseRule(text).map(({ name, value }) => ({
        name,
        value: name === "school" && value === from ? to : value,
      })),
    ),
  );
