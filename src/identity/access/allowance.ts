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
  /** Empty means every group. */
  groupPatterns: string[];
  allowsGroup(group: string): boolean;
  rules: Rule[];
}

export function allowanceFrom(policy: AppPolicy, catalog: readonly ClaimDefinition[]): Allowance {
  const { scopes, withheldClaims, groupPatterns, accessRules } = policy;
  const allowed = catalog.filter(
    ({ name, scope }) => scopes.includes(scope) && !withheldClaims.includes(name),
  );
  return {
    claims: allowed.filter(({ reveals }) => !reveals || allowed.some(({ name }) => name === reveals)),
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
  allowance: Pick<Allowance, "claims" | "allowsGroup">,
  claims: Claims,
  asked?: Asked,
): Claims {
  const released: Claims = {};
  for (const definition of allowance.claims) {
    const { name } = definition;
    const stored = Object.hasOwn(claims, name) ? claims[name] : undefined;
    if (stored === undefined || (asked && !isAskedFor(definition, asked))) continue;
    // An empty list of groups is given out, so that the app drops those that it remembers.
    released[name] =
      name === "groups" && Array.isArray(stored) ? stored.filter(allowance.allowsGroup) : stored;
  }
  return released;
}
