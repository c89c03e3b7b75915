// What a session keeps of a person: only what some app's claims or rules need.
import { type ClaimDefinition, type Claims, claimsOf } from "../claims";
import type { Person } from "../person";
import { type Facts, factsNeededBy, factsOf, isKeptByValue } from "./admission";
import { type Allowance, release } from "./allowance";

export interface Kept {
  claims: Claims;
  facts: Facts;
}

export const ruleNeeds = ({ rules }: Pick<Allowance, "rules">): string[] =>
  rules
    .flat()
    .filter(({ name }) => name !== "school")
    .map(({ name, value }) => (isKeptByValue(name) ? `rule ${name}=${value}` : `rule ${name}`));

export const claimNeeds = ({ name }: ClaimDefinition, { groupPatterns }: Allowance): string[] =>
  name === "groups" && groupPatterns.length > 0
    ? groupPatterns.map((pattern) => `group ${pattern}`)
    : [`claim ${name}`];

/** All that must be kept for an app, in a form that can be compared. */
export const needsOf = (app: Allowance): string[] => [
  ...ruleNeeds(app),
  ...app.claims.flatMap((claim) => claimNeeds(claim, app)),
];

export function keepFor(apps: readonly Allowance[], person: Person): Kept {
  const claims = [...new Set(apps.flatMap((app) => app.claims))];
  const groupReaders = apps.filter((app) => app.claims.some(({ name }) => name === "groups"));
  const allowsGroup = (group: string) => groupReaders.some((app) => app.allowsGroup(group));
  return {
    claims: release({ claims, allowsGroup }, claimsOf(person, claims)),
    facts: factsNeededBy(
      apps.flatMap(({ rules }) => rules),
      factsOf(person),
    ),
  };
}
