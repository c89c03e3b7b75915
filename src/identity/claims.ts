import type { AttributeName, Attributes } from "./attributes";
import type { Person } from "./person";
import { attributesOfRoles, ROLES } from "./roles";

export type ClaimValue = string | string[] | boolean | Record<string, string>;
export type Claims = Record<string, ClaimValue>;

export interface ClaimRule {
  /** The attributes that metadata asks for, for its sake. */
  from: string[];
  shape: "text" | "list" | "address" | "flag";
  read: (person: Person) => ClaimValue | undefined;
  /** It tells what that claim does, so an app gets it only if it is allowed that one too. */
  reveals?: string;
  /** The attributes that hold what it says, where that differs from `from`. Withholding it withholds these. */
  tells?: string[];
}

const first = (attributes: Attributes, name: AttributeName) => attributes[name]?.[0];

const text = (...from: AttributeName[]): ClaimRule => ({
  from,
  shape: "text",
  read: ({ attributes }) => from.map((name) => first(attributes, name)).find(Boolean),
});

const list = (name: AttributeName): ClaimRule => ({
  from: [name],
  shape: "list",
  read: ({ attributes }) => attributes[name],
});

const converted = (name: AttributeName, convert: (value: string) => string | undefined): ClaimRule => ({
  from: [name],
  shape: "text",
  read: ({ attributes }) => convert(first(attributes, name) ?? ""),
});

const joined = (attributes: Attributes, names: AttributeName[], separator: string) =>
  names.flatMap((name) => first(attributes, name) ?? []).join(separator) || undefined;

const fullName: ClaimRule = {
  from: ["displayName", "givenName", "sn"],
  tells: ["displayName"],
  shape: "text",
  read: ({ attributes }) => first(attributes, "displayName") ?? joined(attributes, ["givenName", "sn"], " "),
};

/** OpenID Connect Core §5.1.1 */
const address: ClaimRule = {
  from: ["street", "postOfficeBox", "postalCode", "l", "c"],
  shape: "address",
  read({ attributes }) {
    const parts = Object.entries({
      street_address: joined(attributes, ["street", "postOfficeBox"], "\n"),
      postal_code: first(attributes, "postalCode"),
      locality: first(attributes, "l"),
      country: first(attributes, "c"),
    }).filter((part): part is [string, string] => part[1] !== undefined);
    return parts.length > 0 ? Object.fromEntries(parts) : undefined;
  },
};

const roles: ClaimRule = {
  from: attributesOfRoles(ROLES),
  shape: "list",
  read: (person) => (person.roles.length > 0 ? person.roles : undefined),
};

function isoDate(value: string): string | undefined {
  const date = value
    .match(/^(\d{4})-?(\d\d)-?(\d\d)$/)
    ?.slice(1)
    .join("-");
  // The round trip refuses a day that the month does not have.
  return date && new Date(date).toJSON()?.startsWith(date) ? date : undefined;
}

const GENDERS = new Map([
  ["1", "male"],
  ["2", "female"],
]);

/** Which claims each scope releases, and which attributes they are made from. */
const CLAIMS_BY_SCOPE = {
  profile: {
    given_name: { ...text("givenName"), tells: ["givenName", "displayName"] },
    family_name: { ...text("sn"), tells: ["sn", "displayName"] },
    name: fullName,
    preferred_username: {
      ...text("eduPersonPrincipalName", "preferred_username"),
      from: ["eduPersonPrincipalName"],
      tells: ["eduPersonPrincipalName", "preferred_username"],
      reveals: "eduperson_principal_name",
    },
  },
  email: {
    email: { from: ["mail"], tells: ["mail", "emailAddress"], shape: "text", read: ({ email }) => email },
    email_verified: {
      from: ["mail"],
      shape: "flag",
      read: ({ isEmailVerified }) => isEmailVerified || undefined,
      reveals: "email",
      tells: [],
    },
  },
  phone: { phone_number: text("mobile", "telephoneNumber") },
  address: { address },
  eppn: { eduperson_principal_name: text("eduPersonPrincipalName") },
  roles: { roles },
  groups: { groups: list("isMemberOf") },
  school: {
    eduperson_affiliation: list("eduPersonAffiliation"),
    eduperson_scoped_affiliation: list("eduPersonScopedAffiliation"),
    eduperson_entitlement: list("eduPersonEntitlement"),
    eduperson_assurance: list("eduPersonAssurance"),
    organization: text("o"),
    organization_number: text("norEduOrgNIN"),
    school_unit_codes: list("sisSchoolUnitCode"),
    school_grade: text("sisSchoolGrade"),
    departments: list("sisOrgDepartment"),
  },
  courses: {
    courses_as_student: list("sisSchoolCourseStudent"),
    courses_as_teacher: list("sisSchoolCourseTeacher"),
  },
  personal: {
    personal_identity_number: text("norEduPersonNIN"),
    birthdate: converted("norEduPersonBirthDate", isoDate),
    gender: converted("schacGender", (code) => GENDERS.get(code)),
    legal_guardian_for: list("sisLegalGuardianFor"),
  },
} satisfies Record<string, Record<string, ClaimRule>>;

export type ClaimScope = keyof typeof CLAIMS_BY_SCOPE;

export const CLAIM_SCOPES = Object.keys(CLAIMS_BY_SCOPE) as ClaimScope[];

export interface ClaimDefinition extends ClaimRule {
  name: string;
  scope: string;
  /** The operator made it. */
  isOwn?: true;
}

export const STANDARD_CLAIMS: ClaimDefinition[] = CLAIM_SCOPES.flatMap((scope) =>
  Object.entries<ClaimRule>(CLAIMS_BY_SCOPE[scope]).map(([name, rule]) => ({ name, scope, ...rule })),
);

export function claimsOf(person: Person, definitions: readonly ClaimDefinition[]): Claims {
  const entries = definitions.map(({ name, read }) => [name, read(person)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
