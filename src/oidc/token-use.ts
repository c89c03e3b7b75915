// What can be done with a token once it is issued: UserInfo, introspection and revocation.
import type { Context } from "../context";
import { narrowClaims } from "../identity/claims";
import { settingsOf } from "../instance/settings";
import { matchesHash } from "../secrets";
import { inSeconds } from "../time";
import { type Client, findClient } from "./client-store";
import { OAuthError } from "./errors";
import { deleteGrant, findTokens, findTokensWithOwner, updateTokens } from "./grant-store";
import { grantedScopes } from "./scopes";
import { locatorOf } from "./token-format";
import { refreshEnd } from "./tokens";

function findToken({ db }: Context, token: string) {
  const at = locatorOf(token);
  const row = at && findTokensWithOwner(db, at);
  if (!at || !row) return undefined;
  if (matchesHash(token, row.accessHash)) return { kind: "access", at, row } as const;
  if (matchesHash(token, row.refreshHash)) return { kind: "refresh", at, row } as const;
}

/** A token that works now, with what the operator allows its client now. */
function findActiveToken(context: Context, token: string) {
  const found = findToken(context, token);
  const client = findClient(context.db, found?.row.clientId);
  if (!found || !client) return undefined;
  const { kind, at, row } = found;
  const expiresAt = kind === "access" ? row.accessExpiresAt : refreshEnd(client, row.grantedAt, row);
  const isRotated = kind === "refresh" && findTokens(context.db, { ...at, serial: at.serial + 1 });
  if (isRotated || expiresAt <= context.clock()) return undefined;
  const scopes = grantedScopes(row.scope.split(" "), client.scopes);
  return { kind, row, expiresAt, scopes, claims: narrowClaims(row.claims, scopes) };
}

/** OpenID Connect Core §5.3 */
export function userInfo(context: Context, accessToken: string) {
  const token = findActiveToken(context, accessToken);
  if (token?.kind !== "access") {
    throw new OAuthError("invalid_token", "The access token is unknown, expired or revoked.");
  }
  if (!token.scopes.includes("openid")) {
    throw new OAuthError("insufficient_scope", "UserInfo needs a person's token with the openid scope.");
  }
  return { sub: token.row.sub, ...token.claims };
}

const mayIntrospect = (caller: Client, clientId: string) =>
  caller.introspects.length === 0 || caller.introspects.includes(clientId) || caller.id === clientId;

/** RFC 7662 §2.2. A token that the caller may not see looks like one that does not exist. */
export function introspect(context: Context, value: string, caller: Client) {
  const token = findActiveToken(context, value);
  if (!token || !mayIntrospect(caller, token.row.clientId)) return { active: false };
  const { sub, clientId, idp, issuedAt } = token.row;
  return {
    active: true,
    iss: settingsOf(context.db).url,
    sub,
    client_id: clientId,
    scope: token.scopes.join(" "),
    token_type: token.kind === "access" ? "Bearer" : "refresh_token",
    iat: inSeconds(issuedAt),
    exp: inSeconds(token.expiresAt),
    idp: idp ?? undefined,
    ...token.claims,
  };
}

/** RFC 7009 §2.1. A refresh token takes its whole grant with it. An unknown token is no error. */
export function revoke(context: Context, value: string, caller: Client): void {
  const token = findToken(context, value);
  if (!token) return;
  if (token.row.clientId !== caller.id) {
    throw new OAuthError("invalid_grant", "The token was issued to another client.");
  }
  if (token.kind === "refresh") deleteGrant(context.db, token.at.grantId);
  else updateTokens(context.db, token.at, { accessHash: null });
}
