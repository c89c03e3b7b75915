// What each app would do with the person of a test sign-in.
import type { Db } from "../../db/database";
import { type Idp, realmOf } from "../../federation/directory-store";
import { admits, admittingRule, factsOf, holds } from "../../identity/access/admission";
import { writeRule } from "../../identity/access/rules";
import { claimsOf } from "../../identity/claims";
import type { Person } from "../../identity/person";
import { allowanceOf } from "../../oidc/clients/allowances";
import { type Client, listClients } from "../../oidc/clients/client-store";
import { mayUseIdp } from "../../oidc/clients/clients";
import { claimsFor } from "../../oidc/tokens/released-claims";
import { isBlocked } from "../../people/block-store";
import { subFor } from "../../people/identifiers";
import type { Identity } from "../../sessions/sessions";
import type { TestReport } from "./schemas";

interface Tested {
  idp: Idp;
  person: Person;
  identity: Identity;
}

function refusalBy(db: Db, client: Client, { idp, person, identity }: Tested): string | null {
  if (client.paused) return "The app is paused.";
  if (isBlocked(db, { ...identity, idp: realmOf(idp) })) return "This person is blocked.";
  if (!admits(allowanceOf(db, client).rules, factsOf(person), idp.entityId))
    return "No access rule lets this person in.";
  const isMet = (context: string) => context === identity.acr || identity.assurances.includes(context);
  if (client.requiredAcr.length === 0 || client.requiredAcr.some(isMet)) return null;
  return `It requires ${client.requiredAcr.join(" or ")}, which this test did not ask for or get.`;
}

function verdictOf(db: Db, client: Client, tested: Tested): TestReport["apps"][number] {
  const { idp, person, identity } = tested;
  const allowance = allowanceOf(db, client);
  const facts = factsOf(person);
  const admitting = admittingRule(allowance.rules, facts, idp.entityId);
  const sub = subFor(db, client, identity.person);
  const sent = claimsOf(person, allowance.claims);
  const refusal = refusalBy(db, client, tested);
  return {
    client_id: client.id,
    name: client.name,
    admitted: refusal === null,
    rule: admitting ? writeRule(admitting) : null,
    unmet: (admitting ? [] : allowance.rules).map((rule) => ({
      rule: writeRule(rule),
      conditions: rule.filter((one) => !holds(one, facts, idp.entityId)).map((one) => writeRule([one])),
    })),
    claims: { sub, ...claimsFor(db, client, { sub, claims: sent }, { scopes: client.scopes }) },
    missing: allowance.claims
      .filter(({ name, reveals }) => !reveals && sent[name] === undefined)
      .map(({ name, from }) => ({ claim: name, needs: from })),
    refusal,
  };
}

export const verdictsOn = (db: Db, tested: Tested): TestReport["apps"] =>
  listClients(db)
    .filter((client) => client.type !== "service" && mayUseIdp(client, tested.idp.entityId))
    .map((client) => verdictOf(db, client, tested));
