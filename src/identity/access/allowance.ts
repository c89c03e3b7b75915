import type { ClaimDefinition, Claims } from "../claims";
import { parseRule, type Rule } from "./rules";
import { wildcardMatcher } from "./wildcard";

/** What the operator has decided about an app. */
export interface AppPolicy {
  scopes: string[];
  withheldClaims: string[];
  groupPatterns: string[];
  accessRules: string[];
}

/** The same, ready for use. */
export interface Allowance {
  claims: ClaimDefinition[];
  /** One part of the name is withheld, so `name` is just this claim, the other part. */
  nameFrom?: string;
  /** Empty means every group. */
  groupPatterns: string[];
  allowsGroup(group: string): boolean;
  rules: Rule[];
}

const NAME_PARTS = ["given_name", "family_name"];

export function allowanceFrom(policy: AppPolicy, catalog: readonly ClaimDefinition[]): Allowance {
  const { scopes, withheldClaims, groupPatterns, accessRules } = policy;
  const withheldAttributes = catalog
    .filter(({ name }) => withheldClaims.includes(name))
    .flatMap(({ tells, from }) => tells ?? from);
  const allowed = catalog
    .filter(({ name, scope }) => scopes.includes(scope) && !withheldClaims.includes(name))
    .filter(({ isOwn, tells }) => !(isOwn && tells?.some((one) => withheldAttributes.includes(one))));
  const isAllowed = (claim: string) => allowed.some(({ name }) => name === claim);
  const isNameWhole = NAME_PARTS.every(isAllowed);
  return {
    claims: allowed
      .filter(({ reveals }) => !reveals || isAllowed(reveals))
      .filter(({ name }) => name !== "name" || isNameWhole),
    nameFrom: isAllowed("name") && !isNameWhole ? NAME_PARTS.find(isAllowed) : undefined,
    groupPatterns,
    allowsGroup: groupPatterns.length > 0 ? wildcardMatcher(groupPatterns) : () => true,
    rules: accessRules.map(parseRule),
  };
}

/** What an app has asked for: whole scopes, and claims by name. */
export interface Asked {
  scopes: readonly string[];
  names?: readonly string[];
}

export const isAskedFor = ({ name, scope }: ClaimDefinition, { scopes, names }: Asked): boolean =>
  scopes.includes(scope) || names?.includes(name) === true;

/** Every claim that is stored or given out passes through here. Without `asked`, it is all that is allowed. */
export function release(
  allowance: Pick<Allowance, "claims" | "allowsGroup" | "nameFrom">,
  claims: Claims,
  asked?: Asked,
): Claims {
  const released: Claims = {};
  for (const definition of allowance.claims) {
    const { name } = definition;
    const stored = Object.hasOwn(claims, name) ? claims[name] : undefined;
    if (stored === undefined || (asked && !isAskedFor(definition, asked))) continue;
    if (name === allowance.nameFrom) released.name = stored;
    // An empty list of groups is kept: it tells the app to take away the groups that the person had.
    released[name] =
      name === "groups" && Array.isArray(stored) ? stored.filter(allowance.allowsGroup) : stored;
  }
  return released;
}
