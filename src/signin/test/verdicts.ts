// What each app would do with the person of a test sign-in.
import type { Db } from "../../db/database";
import { contextsMet } from "../../federation/assurance";
import { type Idp, realmOf } from "../../federation/directory-store";
import { admits, admittingRule, conditionChecker, factsOf } from "../../identity/access/admission";
import { writeRule } from "../../identity/access/rules";
import { claimsOf } from "../../identity/claims";
import type { Person } from "../../identity/person";
import { allowanceOf } from "../../oidc/clients/allowances";
import { type Client, listClients } from "../../oidc/clients/client-store";
import { mayUseIdp } from "../../oidc/clients/clients";
import { claimsFor } from "../../oidc/tokens/released-claims";
import { isBlocked } from "../../people/block-store";
import { subFor } from "../../people/identifiers";
import { TWO_FACTORS } from "../../saml/names";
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
  const [required, met] = [client.requiredAcr, contextsMet(idp, identity)];
  if (required.length === 0 || required.some((context) => met.includes(context))) return null;
  const advice = required.includes(TWO_FACTORS) && idp.product.advice.twoFactor;
  return `It requires ${required.join(" or ")}, which this test did not ${advice ? `get. ${advice}` : "ask for or get."}`;
}

function verdictOf(db: Db, client: Client, tested: Tested): TestReport["apps"][number] {
  const { idp, person, identity } = tested;
  const allowance = allowanceOf(db, client);
  const facts = factsOf(person);
  const holds = conditionChecker(facts, idp.entityId);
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
      conditions: rule.filter((one) => !holds(one)).map((one) => writeRule([one])),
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
