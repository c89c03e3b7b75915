import type { AttributeName } from "../attributes";
import type { Claims } from "../claims";
import { groupKey } from "../letter-case";
import type { Person } from "../person";
import { attributesOfRoles } from "../roles";
import { isInGrade } from "./grades";
import type { Condition, ConditionName, Rule } from "./rules";

/** What rules are matched against. */
export type Facts = Partial<Record<Exclude<ConditionName, "school">, string[]>>;

/** The claim that holds the same values as each fact. */
const CLAIM_OF_FACT: Record<keyof Facts, string> = {
  role: "roles",
  grade: "school_grade",
  unit: "school_unit_codes",
  group: "groups",
  entitlement: "eduperson_entitlement",
};

const ATTRIBUTE_OF_FACT = {
  grade: "sisSchoolGrade",
  unit: "sisSchoolUnitCode",
  group: "isMemberOf",
  entitlement: "eduPersonEntitlement",
} as const;

export const factsOf = ({ roles, attributes }: Person): Facts => ({
  role: roles,
  ...Object.fromEntries(Object.entries(ATTRIBUTE_OF_FACT).map(([fact, name]) => [fact, attributes[name]])),
});

/** What a school must send for this condition to hold. */
export function attributesBehind({ name, value }: Condition): AttributeName[] {
  if (name === "school") return [];
  return name === "role" ? attributesOfRoles([value]) : [ATTRIBUTE_OF_FACT[name]];
}

/** So that a new rule can go by what the app's grants hold anyway, and need not sign everyone out. */
export function withFactsIn(claims: Claims, facts: Facts): Facts {
  const entries = Object.entries(CLAIM_OF_FACT).map(([name, claim]) => [
    name,
    [facts[name as keyof Facts], claims[claim]].flat().filter((value) => typeof value === "string"),
  ]);
  return Object.fromEntries(entries);
}

/** Values are equal when their keys are. */
const keyOf = (name: ConditionName, value: string) => (name === "entitlement" ? value : groupKey(value));

/** Each kind of fact is indexed once, so that hundreds of rules and thousands of groups add up, not multiply. */
export function conditionChecker(facts: Facts, school: string): (condition: Condition) => boolean {
  const keys: Partial<Record<keyof Facts, Set<string>>> = {};
  return ({ name, value }) => {
    if (name === "school") return value === school;
    if (name === "grade") return (facts.grade ?? []).some((grade) => isInGrade(value, grade));
    keys[name] ??= new Set(facts[name]?.map((fact) => keyOf(name, fact)));
    return keys[name].has(keyOf(name, value));
  };
}

export function admittingRule(rules: readonly Rule[], facts: Facts, school: string): Rule | undefined {
  const holds = conditionChecker(facts, school);
  return rules.find((rule) => rule.every(holds));
}

/** With no rule, everyone is let in. */
export const admits = (rules: readonly Rule[], facts: Facts, school: string): boolean =>
  rules.length === 0 || admittingRule(rules, facts, school) !== undefined;

/** A person can have hundreds of these, so only the values that a rule names are kept. */
export const isKeptByValue = (name: ConditionName): boolean => name === "group" || name === "entitlement";

/** Only the facts that these rules look at. */
export function factsNeededBy(rules: readonly Rule[], facts: Facts): Facts {
  const needed: Facts = {};
  for (const [name, conditions] of Map.groupBy(rules.flat(), (condition) => condition.name)) {
    if (name === "school") continue;
    const named = new Set(conditions.map(({ value }) => keyOf(name, value)));
    needed[name] = (facts[name] ?? []).filter((fact) => !isKeptByValue(name) || named.has(keyOf(name, fact)));
  }
  return needed;
}
