import { recordEvent } from "../../audit/events";
import type { Context } from "../../context";
import { settingsOf } from "../../instance/settings";
import { hashSecret } from "../../secrets";
import { DAY, MINUTE } from "../../time";
import type { Client } from "../clients/client-store";
import { OAuthError } from "../errors";
import { grantedScopes } from "../scopes";
import { deleteGrant, type Grant, insertGrant, nextGrantId, saveTokens } from "./grant-store";
import { stillAdmits } from "./released-claims";
import type { TokenSet } from "./tables";
import { randomToken } from "./token-format";

export interface TokenSecrets {
  accessToken: string;
  refreshToken?: string;
}

export interface Issued extends TokenSecrets {
  grant: Grant;
  stored: TokenSet;
  nonce?: string;
}

/** The operator is told of it together with the revocation. */
export class Reused extends OAuthError {}

/** The operator's own decision, and no fault of the app's. */
export class NotAdmitted extends OAuthError {}

export const accessTokenLife = ({ db }: Context): number => settingsOf(db).access_token_minutes * MINUTE;

/** SAML cannot ask again whether a pupil is still enrolled, so even a grant in daily use ends. */
const allowedRefreshEnd = (client: Client, grantedAt: number, issuedAt: number) =>
  Math.min(issuedAt + client.refreshIdleDays * DAY, grantedAt + client.refreshMaxDays * DAY);

/** When a refresh token expires: as it was issued, or sooner if the operator has shortened the lives since. */
export const refreshEnd = (
  client: Client,
  grantedAt: number,
  { issuedAt, refreshExpiresAt }: Pick<TokenSet, "issuedAt" | "refreshExpiresAt">,
): number => Math.min(refreshExpiresAt, allowedRefreshEnd(client, grantedAt, issuedAt));

export function issueTokens(
  context: Context,
  client: Client,
  grant: Grant,
  serial: number,
  scopes: string[],
  secrets: TokenSecrets,
): Issued {
  const now = context.clock();
  const { accessToken, refreshToken } = secrets;
  const stored: TokenSet = {
    serial,
    scope: grantedScopes(scopes, client.scopes).join(" "),
    issuedAt: now,
    accessHash: hashSecret(accessToken),
    accessExpiresAt: now + accessTokenLife(context),
    refreshHash: refreshToken ? hashSecret(refreshToken) : null,
    refreshExpiresAt: refreshToken ? allowedRefreshEnd(client, grant.createdAt, now) : 0,
  };
  saveTokens(context.db, grant, stored);
  return { ...secrets, grant, stored };
}

/** RFC 6749 §4.4 */
export function issueServiceToken(context: Context, client: Client): Issued {
  const now = context.clock();
  const grant: Grant = {
    id: nextGrantId(context.db, now),
    clientId: client.id,
    sub: client.id,
    scopes: [],
    claims: {},
    sessionId: null,
    idp: null,
    person: null,
    sid: null,
    authTime: null,
    acr: null,
    codeHash: null,
    codeBinding: null,
    spentCode: null,
    namedClaims: null,
    facts: null,
    tokens: null,
    createdAt: now,
    sweepAt: now + accessTokenLife(context),
  };
  insertGrant(context.db, grant);
  return issueTokens(context, client, grant, 1, [], {
    accessToken: randomToken({ grantId: grant.id, serial: 1 }),
  });
}

/** Two parties hold the secret, and nobody can tell which is the app (RFC 9700 §4.14.2). */
export function revokeForReuse(context: Context, grant: Grant, what: "code" | "refresh token"): OAuthError {
  deleteGrant(context.db, grant.id);
  recordEvent(context, {
    kind: "failure",
    code: what === "code" ? "code_reused" : "refresh_token_reused",
    detail:
      `A ${what} was used a second time, so that sign-in was revoked. Either it was stolen or the app has a ` +
      "fault; if it happens often, tell the app's developer.",
    clientId: grant.clientId,
    idp: grant.idp,
    person: grant.person,
  });
  return new Reused("invalid_grant", `The ${what} was already used, so the grant is revoked. Sign in again.`);
}

export function checkStillAdmitted({ db }: Context, client: Client, grant: Grant): void {
  if (stillAdmits(db, client, grant)) return;
  throw new NotAdmitted(
    "invalid_grant",
    "The school has paused this app, or no longer lets this person use it. Sign in again later.",
  );
}
