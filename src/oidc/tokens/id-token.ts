import { createHash } from "node:crypto";
import { compactVerify, decodeJwt } from "jose";
import type { Context } from "../../context";
import type { Db } from "../../db/database";
import { ID_TOKEN_ROOM } from "../../http/parameters";
import { settingsOf } from "../../instance/settings";
import { inSeconds } from "../../time";
import type { Client } from "../clients/client-store";
import { claimsFor } from "./released-claims";
import { ownKeyIn, signJwt, thatFit } from "./signing";
import type { Issued } from "./tokens";

const ID_TOKEN_TYPE = "JWT";

/** OpenID Connect Core §3.1.3.6 */
const accessTokenHash = (token: string) =>
  createHash("sha256").update(token).digest().toString("base64url", 0, 16);

/** An ID token must fit in the address that signs out. Base64, the signature and its own claims take the rest. */
const MAX_CLAIM_BYTES = ID_TOKEN_ROOM / 2;

/** OpenID Connect Core §2 */
export function signIdToken(context: Context, client: Client, { grant, stored, accessToken, nonce }: Issued) {
  const { db } = context;
  const asked = {
    scopes: client.claimsInIdToken ? stored.scope.split(" ") : [],
    names: grant.namedClaims?.idToken,
  };
  const carriesClaims = client.claimsInIdToken || grant.namedClaims?.idToken.length;
  return signJwt(context, ID_TOKEN_TYPE, {
    ...(carriesClaims ? thatFit(db, claimsFor(db, client, grant, asked), MAX_CLAIM_BYTES) : {}),
    sub: grant.sub,
    aud: client.id,
    exp: inSeconds(stored.accessExpiresAt),
    auth_time: grant.authTime === null ? undefined : inSeconds(grant.authTime),
    nonce,
    at_hash: accessTokenHash(accessToken),
    acr: grant.acr ?? undefined,
    idp: grant.idp,
    sid: grant.sid,
  });
}

export interface IdTokenHint {
  clientId: string;
  sub: string;
  sid: string;
  idp: string;
}

/** An ID token of ours, also one that has expired or whose key is retired: apps keep them for weeks. */
export async function readIdTokenHint(db: Db, token: string): Promise<IdTokenHint | undefined> {
  const verified = await compactVerify(token, ownKeyIn(db), { algorithms: ["RS256"] }).catch(() => undefined);
  if (verified?.protectedHeader.typ !== ID_TOKEN_TYPE) return undefined;
  const { iss, aud, sub, sid, idp } = decodeJwt(token);
  if (iss !== settingsOf(db).url) return undefined;
  return { clientId: String(aud), sub: String(sub), sid: String(sid), idp: String(idp) };
}
