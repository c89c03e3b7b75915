import type { Attributes } from "../../identity/attributes";
import { withoutCase } from "../../identity/letter-case";
import type { Role } from "../../identity/roles";

/** A made-up person, built in or from a file. The fields are named as the claims that they become. */
export interface Person {
  user: string;
  given_name?: string;
  family_name?: string;
  name?: string;
  email?: string;
  roles?: Role[];
  groups?: string[];
  school_grade?: string;
  school_unit_codes?: string[];
  courses_as_student?: string[];
  courses_as_teacher?: string[];
  legal_guardian_for?: string[];
  /** What their button at the school says about them. */
  about?: string;
  /** The school gives them no licence, which the demo's apps ask for. */
  isUnlicensed?: boolean;
}

export const LICENCE = "urn:example:licence:demo-apps";

const AFFILIATIONS: Record<Role, string[]> = {
  student: ["student", "member"],
  teacher: ["faculty", "employee"],
  staff: ["staff"],
  guardian: ["guardian"],
};

export const fullName = ({ name, given_name, family_name, user }: Person): string =>
  name ?? ([given_name, family_name].filter(Boolean).join(" ") || user);

/** What tells people apart. A user name that is an address loses its @, since the school adds its own domain. */
export const accountName = (user: string): string => withoutCase(user).replace("@", ".");

export const principalName = ({ user }: Person, domain: string): string => `${accountName(user)}@${domain}`;

/** What the school sends about them. Only a school in a federation has an organisation and licences. */
export function attributesOf(person: Person, domain: string, organization?: string): Attributes {
  const one = (value: string | undefined) => (value ? [value] : undefined);
  const affiliations = person.roles?.flatMap((role) => AFFILIATIONS[role]);
  const attributes: Attributes = {
    eduPersonPrincipalName: [principalName(person, domain)],
    givenName: one(person.given_name),
    sn: one(person.family_name),
    displayName: one(person.name),
    mail: one(person.email),
    o: one(organization),
    eduPersonEntitlement: organization && !person.isUnlicensed ? [LICENCE] : undefined,
    eduPersonScopedAffiliation: affiliations?.map((affiliation) => `${affiliation}@${domain}`),
    isMemberOf: person.groups,
    sisSchoolGrade: one(person.school_grade),
    sisSchoolUnitCode: person.school_unit_codes,
    sisSchoolCourseStudent: person.courses_as_student,
    sisSchoolCourseTeacher: person.courses_as_teacher,
    sisLegalGuardianFor: person.legal_guardian_for,
  };
  return Object.fromEntries(Object.entries(attributes).filter(([, values]) => values?.length));
}
