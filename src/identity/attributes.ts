import type { Role } from "./role-names";
import { domainChecker, type Scope } from "./scopes";

const SOAP_CLAIMS = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/";
const MICROSOFT_CLAIMS = "http://schemas.microsoft.com/identity/claims/";
const WINDOWS_CLAIMS = "http://schemas.microsoft.com/ws/2008/06/identity/claims/";
const SAML_ATTRIBUTE = "urn:oasis:names:tc:SAML:attribute:";
const MACE_PREFIX = "urn:mace:dir:attribute-def:";

/** Each attribute that we read, with the other names it is sent as. The first is the one that metadata asks for. */
export const ATTRIBUTES = {
  givenName: ["urn:oid:2.5.4.42", `${SOAP_CLAIMS}givenname`],
  sn: ["urn:oid:2.5.4.4", `${SOAP_CLAIMS}surname`],
  displayName: ["urn:oid:2.16.840.1.113730.3.1.241", `${MICROSOFT_CLAIMS}displayname`],
  mail: ["urn:oid:0.9.2342.19200300.100.1.3", `${SOAP_CLAIMS}emailaddress`],
  emailAddress: ["urn:oid:1.2.840.113549.1.9.1"],
  mobile: ["urn:oid:0.9.2342.19200300.100.1.41"],
  telephoneNumber: ["urn:oid:2.5.4.20"],
  street: ["urn:oid:2.5.4.9"],
  postOfficeBox: ["urn:oid:2.5.4.18"],
  postalCode: ["urn:oid:2.5.4.17"],
  l: ["urn:oid:2.5.4.7"],
  c: ["urn:oid:2.5.4.6"],
  eduPersonPrincipalName: ["urn:oid:1.3.6.1.4.1.5923.1.1.1.6"],
  eduPersonScopedAffiliation: ["urn:oid:1.3.6.1.4.1.5923.1.1.1.9"],
  eduPersonAffiliation: ["urn:oid:1.3.6.1.4.1.5923.1.1.1.1"],
  eduPersonAssurance: ["urn:oid:1.3.6.1.4.1.5923.1.1.1.11"],
  isMemberOf: [
    "urn:oid:1.3.6.1.4.1.5923.1.5.1.1",
    "groups",
    "memberOf",
    "http://schemas.xmlsoap.org/claims/Group",
    `${WINDOWS_CLAIMS}groups`,
    `${WINDOWS_CLAIMS}role`,
  ],
  eduPersonEntitlement: ["urn:oid:1.3.6.1.4.1.5923.1.1.1.7"],
  o: ["urn:oid:2.5.4.10"],
  norEduOrgNIN: ["urn:oid:1.3.6.1.4.1.2428.90.1.12"],
  sisSchoolUnitCode: [
    "urn:oid:1.2.752.194.10.2.4",
    "urn:oid:1.3.6.1.4.1.2428.90.1.8",
    "norEduOrgUnitUniqueIdentifier",
  ],
  sisSchoolGrade: ["urn:oid:1.2.752.194.10.2.2"],
  // Published attribute maps disagree about this OID.
  sisOrgDepartment: ["urn:oid:1.2.752.194.10.2.3", "urn:oid:1.2.752.194.10.3"],
  sisSchoolCourseStudent: ["urn:oid:1.2.752.194.10.2.5"],
  sisSchoolCourseTeacher: ["urn:oid:1.2.752.194.10.2.6"],
  norEduPersonNIN: ["urn:oid:1.3.6.1.4.1.2428.90.1.5"],
  norEduPersonBirthDate: ["urn:oid:1.3.6.1.4.1.2428.90.1.3"],
  schacGender: ["urn:oid:1.3.6.1.4.1.25178.1.2.2"],
  sisLegalGuardianFor: ["urn:oid:1.2.752.194.10.2.1"],
  "pairwise-id": [`${SAML_ATTRIBUTE}pairwise-id`],
  "subject-id": [`${SAML_ATTRIBUTE}subject-id`],
  objectidentifier: [`${MICROSOFT_CLAIMS}objectidentifier`],
  primarysid: [`${WINDOWS_CLAIMS}primarysid`],
  // No standard has it: a school sends it only under a name that the operator has mapped to it.
  preferred_username: ["preferred_username"],
  eduPersonTargetedID: ["urn:oid:1.3.6.1.4.1.5923.1.1.1.10"],
} as const;

export type AttributeName = keyof typeof ATTRIBUTES;
export type Attributes = Partial<Record<AttributeName, string[]>>;

export const ATTRIBUTE_NAMES = Object.keys(ATTRIBUTES) as AttributeName[];

const GROUPS_LINK = "http://schemas.microsoft.com/claims/groups.link";

const SCOPED: AttributeName[] = [
  "eduPersonPrincipalName",
  "eduPersonScopedAffiliation",
  "pairwise-id",
  "subject-id",
  "preferred_username",
];

const BY_SENT_NAME = new Map(
  ATTRIBUTE_NAMES.flatMap((name) =>
    [name, MACE_PREFIX + name, ...ATTRIBUTES[name]].map((sent) => [sent.toLowerCase(), name] as const),
  ),
);

/** What the operator may say that a school's own name stands for. */
export const attributeMeant = (typed: string): AttributeName | undefined =>
  BY_SENT_NAME.get(typed.toLowerCase());

export function attributeNamed(sentName: string): AttributeName | undefined {
  const name = attributeMeant(sentName);
  return name === "preferred_username" ? undefined : name;
}

export interface SentAttribute {
  name: string;
  values: string[];
}

export interface AttributePolicy {
  scopes: Scope[];
  /** The operator added this IdP directly, so without scopes its values are believed. */
  vouchedFor: boolean;
  attributeNames: [sentName: string, attribute: AttributeName][];
  roleGroups: [group: string, role: Role][];
  groupSeparator?: string | null;
  trustEmail: boolean;
}

export const DROP_REASONS = {
  unknown_name: "AppProxy does not know this name. To use it, map it to a known attribute for this school.",
  not_scoped: "The value must have exactly one @. Correct it at the IdP.",
  foreign_scope:
    "The domain after @ is not one of this school's. If it is theirs, add it to the school's domains.",
  no_scope: "The federation lists no domain for this school, so apps do not get it until you add one.",
  too_many_groups:
    "The person is in more than 150 groups, so Entra ID sent this link and no groups. In the enterprise " +
    'application, set the group claim to "Groups assigned to the application".',
};

export interface DroppedValues extends SentAttribute {
  reason: keyof typeof DROP_REASONS;
}

export interface ReadAttributes {
  /** What may become claims. */
  releasable: Attributes;
  /** What may be the source of `sub`: the above, and scoped values that nothing vouches for. */
  identifying: Attributes;
  dropped: DroppedValues[];
}

function scopeFault(
  value: string,
  policy: AttributePolicy,
  isOwn: (domain: string) => boolean,
): DroppedValues["reason"] | undefined {
  const domain = value.match(/^[^@]+@([^@]+)$/)?.[1];
  if (!domain) return "not_scoped";
  if (policy.scopes.length === 0) return policy.vouchedFor ? undefined : "no_scope";
  return isOwn(domain) ? undefined : "foreign_scope";
}

/** The operator's mapping for this school wins over the standard names. */
export const resolveName = (sentName: string, policy: AttributePolicy): AttributeName | undefined =>
  policy.attributeNames.find(([name]) => name.toLowerCase() === sentName.toLowerCase())?.[1] ??
  attributeNamed(sentName);

function merge(attributes: Attributes, name: AttributeName, values: string[]): void {
  if (values.length > 0) attributes[name] = [...new Set([...(attributes[name] ?? []), ...values])];
}

export function readAttributes(sent: SentAttribute[], policy: AttributePolicy): ReadAttributes {
  const result: ReadAttributes = { releasable: {}, identifying: {}, dropped: [] };
  const isOwn = domainChecker(policy.scopes);
  const hasTooManyGroups = sent.some(({ name }) => name === GROUPS_LINK);
  for (const [sentName, elements] of Map.groupBy(sent, ({ name }) => name)) {
    const name = resolveName(sentName, policy);
    const separator = name === "isMemberOf" && policy.groupSeparator;
    const texts = elements
      .flatMap(({ values }) => (separator ? values.flatMap((value) => value.split(separator)) : values))
      .map((value) => value.trim())
      .filter(Boolean);
    // An empty list of groups says that the person is in none, which apps need to hear.
    if (name === "isMemberOf" && !hasTooManyGroups) result.releasable.isMemberOf ??= [];
    const byFault = Map.groupBy(texts, (value) => {
      if (!name) return sentName === GROUPS_LINK ? "too_many_groups" : "unknown_name";
      return SCOPED.includes(name) ? scopeFault(value, policy, isOwn) : undefined;
    });
    for (const [reason, values] of byFault) {
      if (reason) result.dropped.push({ name: sentName, values, reason });
      if (name && !reason) merge(result.releasable, name, values);
      if (name && (!reason || reason === "no_scope")) merge(result.identifying, name, values);
    }
  }
  return result;
}
