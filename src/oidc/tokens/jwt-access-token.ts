// RFC 9068. The JWT stands for an access token that is stored like any other, so whatever ends that ends this too.
import { jwtVerify } from "jose";
import type { Context } from "../../context";
import { settingsOf } from "../../instance/settings";
import { inSeconds, MINUTE, SECOND } from "../../time";
import type { Client } from "../clients/client-store";
import { claimsFor } from "./released-claims";
import { ownKeyIn, signJwt, thatFit } from "./signing";
import type { TokenSet } from "./tables";
import { derivedToken } from "./token-format";
import { accessTokenLife, type Issued } from "./tokens";

const TYPE = "at+jwt";

/** An API that checks it by itself learns of a sign-out only when it expires. */
const MAX_LIFE = 10 * MINUTE;

/** Tokens pass through gateways and their logs, so they hold what an API decides by, and no name. */
const CARRIED = ["roles", "groups"];

/** Keeps the token within the 8 KB that common web servers allow a header. */
const MAX_CLAIM_BYTES = 4096;

export const jwtLife = (context: Context): number => Math.min(accessTokenLife(context), MAX_LIFE);

/**
 * It says where the token is stored, and opens nothing by itself. Only that row gives the rest of it, so the signing
 * key in a stolen backup cannot make a JWT that passes here.
 */
export const jtiOf = (grantId: number, { serial, accessHash }: TokenSet, issuedAt: number): string =>
  derivedToken({ grantId, serial }, accessHash ?? "revoked", "jti", String(inSeconds(issuedAt)));

/** RFC 9068 §2.2 */
export function signAccessToken(
  context: Context,
  client: Client,
  { grant, stored }: Issued,
): Promise<string> {
  const released = claimsFor(context.db, client, grant, { scopes: stored.scope.split(" ") });
  const carried = Object.entries(released).filter(([name]) => CARRIED.includes(name));
  const now = context.clock();
  return signJwt(context, TYPE, {
    ...thatFit(context.db, Object.fromEntries(carried), MAX_CLAIM_BYTES),
    sub: grant.sub,
    aud: client.audience ?? undefined,
    client_id: client.id,
    iat: inSeconds(now),
    exp: inSeconds(now + jwtLife(context)),
    jti: jtiOf(grant.id, stored, now),
    scope: stored.scope || undefined,
    auth_time: grant.authTime === null ? undefined : inSeconds(grant.authTime),
    acr: grant.acr ?? undefined,
    idp: grant.idp ?? undefined,
  });
}

export interface VerifiedJwt {
  jti: string;
  aud: string;
  issuedAt: number;
  expiresAt: number;
}

/** RFC 9068 §4. The type keeps out ID tokens and logout tokens, which the same key signs. */
export async function verifyAccessToken(
  { db, clock }: Context,
  token: string,
): Promise<VerifiedJwt | undefined> {
  const verified = await jwtVerify<{ jti: string; aud: string; iat: number; exp: number }>(
    token,
    ownKeyIn(db),
    { algorithms: ["RS256"], typ: TYPE, issuer: settingsOf(db).url, currentDate: new Date(clock()) },
  ).catch(() => undefined);
  if (!verified) return undefined;
  const { jti, aud, iat, exp } = verified.payload;
  return { jti, aud, issuedAt: iat * SECOND, expiresAt: exp * SECOND };
}
