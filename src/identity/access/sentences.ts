// Access rules in words, for the operator.
import type { Role } from "../roles";
import { type ConditionName, type Rule, valuesIn } from "./rules";

export const ROLE_NAMES: Record<Role, string> = {
  student: "pupils",
  teacher: "teachers",
  staff: "staff",
  guardian: "guardians",
};

type SchoolNamer = (entityId: string) => string;

function inGrades(value: string): string {
  const [from, to = from] = value.split("-");
  return from === to ? `in grade ${from}` : `in grades ${from} to ${to}`;
}

/** In the order in which they read best. */
const PHRASES: Record<Exclude<ConditionName, "role">, (value: string, nameOf: SchoolNamer) => string> = {
  grade: inGrades,
  group: (group) => `in the group “${group}”`,
  entitlement: (entitlement) => `with the entitlement “${entitlement}”`,
  unit: (code) => `at school unit ${code}`,
  school: (entityId, nameOf) => `at ${nameOf(entityId)}`,
};

export const capitalised = (text: string): string => text.replace(/^./, (first) => first.toUpperCase());

/** Such as "pupils in grades 7 to 9 at Ekskolan". */
export function describeRule(rule: Rule, nameOf: SchoolNamer): string {
  const roles = valuesIn(rule, "role").map((role) => ROLE_NAMES[role as Role]);
  const phrases = Object.entries(PHRASES).map(([name, phrase]) =>
    valuesIn(rule, name as ConditionName)
      .map((value) => phrase(value, nameOf))
      .join(" and "),
  );
  return [[...new Set(roles)].join(" who are also ") || "people", ...phrases].filter(Boolean).join(" ");
}

export function describeAccess(rules: readonly Rule[], nameOf: SchoolNamer): string {
  const parts = rules.map((rule) => describeRule(rule, nameOf));
  const last = parts.pop();
  if (last === undefined) return "Everyone may use this app.";
  if (parts.length === 0) return `Only ${last} may use this app.`;
  // Without the comma, the last rule's conditions would seem to hold for all.
  const isPlain = parts.length === 1 && !last.includes(" ");
  return `Only ${parts.join(", ")}${isPlain ? "" : ","} and ${last}${last.includes(" ") ? "," : ""} may use this app.`;
}
