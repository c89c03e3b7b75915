import type { Visit } from "../../browser/visit";
import type { Db } from "../../db/database";
import { nameIn } from "../../federation/names";
import { isAskedFor } from "../../identity/access/allowance";
import { STANDARD_CLAIMS } from "../../identity/claims";
import { authorizationResponse } from "../../oidc/authorize/response";
import { allowanceOf } from "../../oidc/clients/allowances";
import { OAuthError } from "../../oidc/errors";
import { askedInAnyPlace } from "../../oidc/tokens/released-claims";
import { PATHS } from "../../paths";
import { hashSecret, newSecret } from "../../secrets";
import { browserState, type Here } from "../../sessions/in-browser";
import { type QuestionPage, questionPage } from "../pages/question";
import { moveOn, type NewOrOpenSignIn, SIGN_IN_LIFE } from "../pending";
import { type Claimant, labelOf } from "./candidate";
import type { Respond } from "./respond";

/** Also what the app asked for claim by claim, and what comes with another scope than its own. */
function consentFor(db: Db, { client, request }: NewOrOpenSignIn): QuestionPage["consent"] {
  const allowed = allowanceOf(db, client).claims;
  const claims = allowed.filter((claim) =>
    isAskedFor(claim, askedInAnyPlace(request.scopes, request.namedClaims)),
  );
  const standard = claims.filter((claim) => STANDARD_CLAIMS.includes(claim));
  const scopes = standard.map(
    (claim) => allowed.find(({ name }) => name === claim.reveals)?.scope ?? claim.scope,
  );
  const cancelled = new OAuthError("access_denied", "The person cancelled.");
  return {
    scopes: ["openid", ...scopes, ...request.scopes.filter((scope) => scope === "offline_access")],
    ownClaims: claims.filter((claim) => !standard.includes(claim)).map(({ name }) => name),
    cancel: { app: client.name, ...authorizationResponse(db, request, cancelled) },
  };
}

/** Inside a write. */
export function askPerson(
  visit: Visit,
  here: Here,
  signIn: NewOrOpenSignIn,
  claimant: Claimant,
  secret = newSecret(),
): Respond {
  const { db, clock } = visit.services;
  const { client, request, handle, row } = signIn;
  moveOn(visit, signIn, {
    stage: "confirming",
    idp: claimant.idp.entityId,
    answer: claimant.vouched ?? null,
    person: claimant.who.person,
    finishHash: hashSecret(secret),
    browserState: browserState(visit, here),
    // Showing the page again does not keep the school's answer for longer.
    expiresAt: row?.stage === "confirming" ? row.expiresAt : clock() + SIGN_IN_LIFE,
  });
  return () =>
    questionPage(visit, {
      app: client.name,
      person: labelOf(claimant),
      school: (_, language) => nameIn(language, claimant.idp),
      action: visit.settings.url + PATHS.confirm,
      fields: { signin: handle, secret },
      isRepeated: request.prompt.includes("login") && !request.prompt.includes("consent"),
      schoolSignOutUrl: (request.followsNo && claimant.idp.signOutUrl) || undefined,
      consent: request.prompt.includes("consent") ? consentFor(db, signIn) : undefined,
    });
}
