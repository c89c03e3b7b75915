import type { AttributeName, Attributes } from "./attributes";
import { groupKey, withoutCase } from "./letter-case";
import { ROLES, type Role } from "./role-names";

export { ROLES, type Role };

/** What people call each role, in English and Swedish. */
const ROLE_WORDS: Record<Role, RegExp> = {
  student: /^(students?|pupils?|elev(er)?)$/,
  teacher: /^(teachers?|faculty|l[äa]rare|pedagog(er)?)$/,
  staff: /^(staff|employees?|personal|anst[äa]llda)$/,
  guardian: /^(guardians?|parents?|v[åa]rdnadshavare|f[öo]r[äa]ldrar)$/,
};

/** For what an operator types, never for what a school sends. */
export const roleNamed = (typed: string): Role | undefined =>
  ROLES.find((role) => ROLE_WORDS[role].test(groupKey(typed.trim())));

/** eduPerson's vocabulary, and our own names for a school that sends those. */
const BY_AFFILIATION = new Map<string, Role>([
  ...ROLES.map((role) => [role, role] as const),
  ["faculty", "teacher"],
  ["employee", "staff"],
]);

/** Attributes that only someone in the role has. */
const BY_ATTRIBUTE: [AttributeName, Role][] = [
  ["sisSchoolCourseStudent", "student"],
  ["sisSchoolCourseTeacher", "teacher"],
  ["sisLegalGuardianFor", "guardian"],
];

/** The attributes that can show someone to have one of these roles, apart from the school's groups. */
export const attributesOfRoles = (roles: readonly string[]): AttributeName[] => [
  "eduPersonScopedAffiliation",
  "eduPersonAffiliation",
  ...BY_ATTRIBUTE.filter(([, role]) => roles.includes(role)).map(([name]) => name),
];

/** `attributes` must already be rid of values in other schools' domains. */
export function rolesOf(attributes: Attributes, roleGroups: [group: string, role: Role][]): Role[] {
  const { eduPersonAffiliation = [], eduPersonScopedAffiliation = [], isMemberOf = [] } = attributes;
  const affiliations = [
    ...eduPersonAffiliation,
    ...eduPersonScopedAffiliation.map((value) => value.replace(/@.*/s, "")),
  ];
  const groups = new Set(roleGroups.length > 0 ? isMemberOf.map(groupKey) : []);
  const found = [
    ...affiliations.map((affiliation) => BY_AFFILIATION.get(withoutCase(affiliation))),
    ...BY_ATTRIBUTE.filter(([name]) => attributes[name]).map(([, role]) => role),
    ...roleGroups.filter(([group]) => groups.has(groupKey(group))).map(([, role]) => role),
  ];
  return ROLES.filter((role) => found.includes(role));
}
