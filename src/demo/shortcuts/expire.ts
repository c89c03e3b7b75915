import { jwtVerify } from "jose";
import type { Context } from "../../context";
import { OAuthError } from "../../oidc/errors";
import { saveTokens } from "../../oidc/tokens/grant-store";
import { ownKeyIn, signJwt } from "../../oidc/tokens/signing";
import { findToken, recognise } from "../../oidc/tokens/token-use";
import { HOUR, inSeconds } from "../../time";

/** Well past what any library allows for clocks that differ. */
const LONG_AGO = HOUR;

/** An API that checks a JWT by itself never asks us, so it needs one whose own `exp` has passed. */
async function expiredCopy(context: Context, token: string): Promise<string | undefined> {
  const verified = await jwtVerify(token, ownKeyIn(context.db), { algorithms: ["RS256"] }).catch(
    () => undefined,
  );
  if (!verified) return undefined;
  const { payload, protectedHeader } = verified;
  const exp = inSeconds(context.clock() - LONG_AGO);
  const earlier = { ...payload, exp, iat: exp - ((payload.exp ?? 0) - (payload.iat ?? 0)) };
  return signJwt(context, protectedHeader.typ ?? "JWT", earlier);
}

/** Only that token expires: after an access token, the refresh token still works. */
export async function expireToken(context: Context, token: string): Promise<{ expired_token: string }> {
  const copy = await expiredCopy(context, token);
  const presented = await recognise(context, token);
  const wasStored = await context.db.write(() => {
    const found = findToken(context, presented);
    if (!found) return false;
    const end = found.kind === "access" ? "accessExpiresAt" : "refreshExpiresAt";
    saveTokens(context.db, found.grant, { ...found.stored, [end]: context.clock() });
    return true;
  });
  if (!wasStored && !copy) throw new OAuthError("invalid_request", "The demo has no such token.");
  return { expired_token: copy ?? token };
}
