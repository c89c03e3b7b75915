import type { Context } from "../../context";
import { hashKey } from "../../instance/key-store";
import { matchesHash } from "../../secrets";
import { MINUTE } from "../../time";
import type { Client } from "../clients/client-store";
import { OAuthError } from "../errors";
import { grantedScopes } from "../scopes";
import { findGrant, findTokens, type Grant, saveTokens } from "./grant-store";
import type { TokenSet } from "./tables";
import { derivedToken, type Locator, locatorOf } from "./token-format";
import {
  accessTokenLife,
  checkStillAdmitted,
  type Issued,
  issueTokens,
  refreshEnd,
  revokeForReuse,
  type TokenSecrets,
} from "./tokens";

/** Phones lose answers and send requests twice. */
const RETRY_WINDOW = 10 * MINUTE;

/** Every used token is remembered, so an app that refreshes in a loop must be stopped somewhere. */
const MAX_REFRESHES = 100_000;

export interface RefreshRequest {
  refreshToken: string;
  scopes: string[];
}

function findByRefreshToken({ db }: Context, token: string, client: Client) {
  const locator = locatorOf(token);
  const grant = locator && findGrant(db, locator.grantId);
  const presented = grant && findTokens(db, grant, locator.serial);
  if (!presented || !matchesHash(token, presented.refreshHash) || grant.clientId !== client.id) {
    throw new OAuthError(
      "invalid_grant",
      "The refresh token is unknown, revoked or another client's. That is normal after a sign-out. Sign in again.",
    );
  }
  return { presented, grant };
}

/** RFC 6749 §6. Apps repeat what they always ask for, so a scope that the sign-in lacked is dropped again. */
function checkScopes(asked: string[], grant: Grant, client: Client): string[] {
  if (asked.length === 0) return grant.scopes;
  const scopes = grantedScopes(grantedScopes(asked, grant.scopes), client.scopes);
  if (scopes.length === 0)
    throw new OAuthError("invalid_scope", "A refresh cannot add to the scopes granted at sign-in.");
  return scopes;
}

function successorSecrets({ db }: Context, at: Locator, predecessor: string): TokenSecrets {
  const key = hashKey(db, "token");
  return {
    accessToken: derivedToken(at, key, "access", predecessor),
    refreshToken: derivedToken(at, key, "refresh", predecessor),
  };
}

/** The tokens that the presented one led to, if they are still unused and the app may simply have lost them. */
function lostAnswer(
  { clock }: Context,
  { tokens: newest }: Grant,
  presented: TokenSet,
): TokenSet | undefined {
  return newest?.serial === presented.serial + 1 && clock() - newest.issuedAt <= RETRY_WINDOW
    ? newest
    : undefined;
}

/** The same tokens again. An access token that was revoked meanwhile stays revoked. */
function repeatAnswer(
  context: Context,
  client: Client,
  grant: Grant,
  successor: TokenSet,
  secrets: TokenSecrets,
): Issued {
  const accessExpiresAt = context.clock() + accessTokenLife(context);
  const scope = grantedScopes(successor.scope.split(" "), client.scopes).join(" ");
  const stored = { ...successor, accessExpiresAt, scope };
  saveTokens(context.db, grant, stored);
  return { ...secrets, grant, stored };
}

/** RFC 6749 §6, with rotation. Reuse is returned, not thrown, so that the revocation is committed. */
export function refresh(context: Context, request: RefreshRequest, client: Client): Issued | OAuthError {
  const { presented, grant } = findByRefreshToken(context, request.refreshToken, client);
  const next = { grantId: grant.id, serial: presented.serial + 1 };
  const wasUsed = presented.serial !== grant.tokens?.serial;
  const successor = lostAnswer(context, grant, presented);
  if (wasUsed && !successor) return revokeForReuse(context, grant, "refresh token");

  const usableUntil = refreshEnd(client, grant.createdAt, successor ?? presented);
  if (usableUntil <= context.clock() || next.serial > MAX_REFRESHES) {
    throw new OAuthError("invalid_grant", "The refresh token has expired. Sign in again.");
  }
  checkStillAdmitted(context, client, grant);
  const scopes = checkScopes(request.scopes, grant, client);

  const secrets = successorSecrets(context, next, request.refreshToken);
  return successor
    ? repeatAnswer(context, client, grant, successor, secrets)
    : issueTokens(context, client, grant, next.serial, scopes, secrets);
}
