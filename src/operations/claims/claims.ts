import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, quoted, refuseProblems } from "../../errors";
import { attributeNamed } from "../../identity/attributes";
import { STANDARD_CLAIMS } from "../../identity/claims";
import type { OwnClaim } from "../../identity/own-claims";
import { allowanceOf } from "../../oidc/clients/allowances";
import { type Client, listClients, saveClient } from "../../oidc/clients/client-store";
import { knownScopes } from "../../oidc/scopes";
import { claimCatalog, deleteOwnClaim, insertOwnClaim, listOwnClaims } from "../../own-claims/store";
import { type Operator, recordChange } from "../operator";
import { forgetClaim } from "./forget-store";
import { ownClaimProblems } from "./problems";
import type * as schemas from "./schemas";

export type ClaimView = Static<typeof schemas.ClaimView>;
export type NewClaim = Static<typeof schemas.NewClaim>;

const namesOf = (apps: Client[]) => new Intl.ListFormat("en-GB").format(apps.map(({ name }) => name));

const appsAllowed = ({ db }: Context, { name }: OwnClaim) =>
  listClients(db).filter((client) => allowanceOf(db, client).claims.some((claim) => claim.name === name));

function warningsFor({ attribute }: OwnClaim): string[] {
  const twin = STANDARD_CLAIMS.findLast(
    ({ from }) => from.length === 1 && from[0] === attributeNamed(attribute),
  );
  if (!twin) return [];
  return [
    `It gives the same attribute as ${twin.name}. An app that is not allowed that claim, or has a group filter, still gets all of this one. Withholding that claim withholds this one too.`,
  ];
}

const view = (context: Context, claim: OwnClaim): ClaimView => ({
  name: claim.name,
  from: claim.attribute,
  scope: claim.scope,
  list: claim.isList,
  split: claim.separator,
  apps: appsAllowed(context, claim).map(({ id }) => id),
  warnings: warningsFor(claim),
});

export const listClaims = (context: Context): ClaimView[] =>
  listOwnClaims(context.db).map((claim) => view(context, claim));

export function addClaim(operator: Operator, input: NewClaim): Promise<ClaimView> {
  const { db } = operator;
  // A space is a separator too, so it is not trimmed.
  const separator = input.split || null;
  const [name, attribute, scope] = [input.name.trim(), input.from.trim(), input.scope.trim()];
  const claim = { name, attribute, scope, separator, isList: input.list === true || separator !== null };
  return db.change(() => {
    refuseProblems(ownClaimProblems(claim, claimCatalog(db)));
    if (listOwnClaims(db).some((other) => other.name.toLowerCase() === name.toLowerCase())) {
      throw new OperatorError(
        `There is already a claim named ${quoted(name)}. Remove it first, or choose another name.`,
        "conflict",
        { action: "list_claims" },
      );
    }
    insertOwnClaim(db, claim);
    recordChange(
      operator,
      "claim_added",
      `Added the claim ${name}, from ${attribute}, to the scope ${scope}.`,
    );
    const [added, apps] = [view(operator, claim), appsAllowed(operator, claim)];
    if (apps.length > 0)
      added.warnings.push(
        `The scope ${scope} is already allowed to ${namesOf(apps)}, which can now get this claim too.`,
      );
    return added;
  });
}

/** A scope that is left without claims is taken from the apps, so that using its name again allows nothing. */
export function removeClaim(operator: Operator, typed: string): Promise<{ message: string }> {
  const { db } = operator;
  const name = typed.trim();
  return db.change(() => {
    const claim = listOwnClaims(db).find((own) => own.name === name);
    if (!claim) {
      throw new OperatorError(`You have added no claim named ${quoted(name)}.`, "not_found", {
        action: "list_claims",
      });
    }
    deleteOwnClaim(db, name);
    forgetClaim(db, name);
    const isScopeGone = !knownScopes(claimCatalog(db)).includes(claim.scope);
    for (const client of listClients(db)) {
      saveClient(db, {
        ...client,
        scopes: client.scopes.filter((scope) => !isScopeGone || scope !== claim.scope),
        withheldClaims: client.withheldClaims.filter((withheld) => withheld !== name),
      });
    }
    const message =
      `Removed the claim ${name}, and its stored values.` +
      (isScopeGone ? ` The scope ${claim.scope} had no other claim, so no app has that scope any more.` : "");
    recordChange(operator, "claim_removed", message);
    return { message };
  });
}
