// What can be done with a token once it is issued: UserInfo, introspection and revocation.
import type { Context } from "../../context";
import { settingsOf } from "../../instance/settings";
import { hashSecret, matchesHash } from "../../secrets";
import { inSeconds } from "../../time";
import { type Client, findClient } from "../clients/client-store";
import { OAuthError } from "../errors";
import { grantedScopes } from "../scopes";
import { deleteGrant, findHolder, findTokens, saveTokens } from "./grant-store";
import { jtiOf, type VerifiedJwt, verifyAccessToken } from "./jwt-access-token";
import { claimsFor, stillAdmits } from "./released-claims";
import { locatorOf } from "./token-format";
import { refreshEnd } from "./tokens";

/** An opaque token as it was sent, or a JWT whose signature has been checked. Undefined is a JWT that failed. */
export type Presented = string | VerifiedJwt | undefined;

/** No opaque token has a dot. */
export const recognise = (context: Context, token: string): Presented | Promise<Presented> =>
  token.includes(".") ? verifyAccessToken(context, token) : token;

export function findToken({ db }: Context, token: Presented) {
  const at = token ? locatorOf(typeof token === "string" ? token : token.jti) : undefined;
  const grant = at && findHolder(db, at.grantId);
  const stored = grant && findTokens(db, grant, at.serial);
  if (!stored || !token) return undefined;
  if (typeof token !== "string") {
    const isLive =
      stored.accessHash !== null &&
      matchesHash(token.jti, hashSecret(jtiOf(grant.id, stored, token.issuedAt)));
    return isLive ? ({ kind: "access", grant, stored, jwt: token } as const) : undefined;
  }
  if (matchesHash(token, stored.accessHash)) return { kind: "access", grant, stored } as const;
  if (matchesHash(token, stored.refreshHash)) return { kind: "refresh", grant, stored } as const;
}

/** A token that works now, with what the operator allows its client now. */
function findActiveToken(context: Context, token: Presented) {
  const found = findToken(context, token);
  const client = findClient(context.db, found?.grant.clientId);
  if (!found || !client) return undefined;
  const { kind, grant, stored, jwt } = found;
  const storedEnd = kind === "access" ? stored.accessExpiresAt : refreshEnd(client, grant.createdAt, stored);
  const expiresAt = jwt ? Math.min(jwt.expiresAt, storedEnd) : storedEnd;
  const isRotated = kind === "refresh" && stored.serial !== grant.tokens?.serial;
  if (isRotated || expiresAt <= context.clock() || !stillAdmits(context.db, client, grant)) return undefined;
  const scopes = grantedScopes(stored.scope.split(" "), client.scopes);
  return {
    kind,
    grant,
    jwt,
    issuedAt: (jwt ?? stored).issuedAt,
    expiresAt,
    scopes,
    claims: claimsFor(context.db, client, grant, { scopes, names: grant.namedClaims?.userInfo }),
  };
}

/** OpenID Connect Core §5.3 */
export function userInfo(context: Context, accessToken: Presented) {
  const token = findActiveToken(context, accessToken);
  if (token?.kind !== "access") {
    throw new OAuthError("invalid_token", "The access token is unknown, expired or revoked.");
  }
  if (!token.scopes.includes("openid")) {
    throw new OAuthError("insufficient_scope", "UserInfo needs a person's token with the openid scope.");
  }
  return { sub: token.grant.sub, ...token.claims };
}

export const mayIntrospect = (caller: Client, clientId: string) =>
  caller.introspects.length === 0 || caller.introspects.includes(clientId) || caller.id === clientId;

/** RFC 7662 §2.2. A token that the caller may not see looks like one that does not exist. */
export function introspect(context: Context, value: Presented, caller: Client) {
  const token = findActiveToken(context, value);
  if (!token || !mayIntrospect(caller, token.grant.clientId)) return { active: false };
  const { sub, clientId, idp } = token.grant;
  return {
    active: true,
    iss: settingsOf(context.db).url,
    sub,
    client_id: clientId,
    scope: token.scopes.join(" "),
    token_type: token.kind === "access" ? "Bearer" : "refresh_token",
    iat: inSeconds(token.issuedAt),
    exp: inSeconds(token.expiresAt),
    aud: token.jwt?.aud,
    jti: token.jwt?.jti,
    idp: idp ?? undefined,
    ...token.claims,
  };
}

/** RFC 7009 §2.1. A refresh token takes its whole grant with it. An unknown token is no error. */
export function revoke(context: Context, value: Presented, caller: Client): void {
  const token = findToken(context, value);
  if (!token) return;
  if (token.grant.clientId !== caller.id) {
    throw new OAuthError("invalid_grant", "The token was issued to another client.");
  }
  if (token.kind === "refresh") deleteGrant(context.db, token.grant.id);
  else saveTokens(context.db, token.grant, { ...token.stored, accessHash: null });
}
