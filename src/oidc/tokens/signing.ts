// What ID tokens, JWT access tokens and logout tokens share.
import { createPublicKey } from "node:crypto";
import { type JWTPayload, SignJWT } from "jose";
import type { Context } from "../../context";
import { type Db, remembered } from "../../db/database";
import type { Claims } from "../../identity/claims";
import { keyPairsFor, oidcSigningKey } from "../../instance/key-store";
import { settingsOf } from "../../instance/settings";
import { PATHS } from "../../paths";
import { inSeconds } from "../../time";

export function signJwt({ db, clock }: Context, typ: string, payload: JWTPayload): Promise<string> {
  const key = oidcSigningKey(db);
  return new SignJWT({ iss: settingsOf(db).url, iat: inSeconds(clock()), ...payload })
    .setProtectedHeader({ alg: "RS256", kid: key.id, typ })
    .sign(key.privateKey);
}

/** Newest first, and retired ones too. */
const publicKeys = remembered((db) =>
  keyPairsFor(db, "oidc")
    .map(({ id, publicKey, publishedUntil }) => ({ id, key: createPublicKey(publicKey), publishedUntil }))
    .reverse(),
);

/** For `jose`, which gives it a token's header. */
export const ownKeyIn =
  (db: Db) =>
  ({ kid }: { kid?: string }) => {
    const found = publicKeys(db).find(({ id }) => id === kid);
    if (!found) throw new Error("The token names no key of ours.");
    return found.key;
  };

export const publishedKeys = ({ db, clock }: Context) =>
  publicKeys(db)
    .filter(({ publishedUntil }) => publishedUntil === null || publishedUntil > clock())
    .map(({ id, key }) => ({ ...key.export({ format: "jwk" }), kid: id, use: "sig", alg: "RS256" }));

const sizeOf = (value: unknown) => Buffer.byteLength(JSON.stringify(value));

/** Past `room` bytes, the largest claims are named as distributed (OpenID Connect Core §5.6.2), and are at UserInfo. */
export function thatFit(db: Db, claims: Claims, room: number): JWTPayload {
  if (sizeOf(claims) <= room) return claims;
  const kept = Object.entries(claims).sort(([, a], [, b]) => sizeOf(a) - sizeOf(b));
  const elsewhere: Record<string, string> = {};
  while (sizeOf(kept) > room) elsewhere[kept.pop()?.[0] ?? ""] = "userinfo";
  const sources = { userinfo: { endpoint: settingsOf(db).url + PATHS.userinfo } };
  return { ...Object.fromEntries(kept), _claim_names: elsewhere, _claim_sources: sources };
}
