// What a grant gives its app, by the settings of this moment and not those of the sign-in.

import type { Db } from "../../db/database";
import { admits, withFactsIn } from "../../identity/access/admission";
import { type Allowance, type Asked, isAskedFor, release } from "../../identity/access/allowance";
import type { Claims } from "../../identity/claims";
import { hashKey } from "../../instance/key-store";
import { keyedHash } from "../../secrets";
import { allowanceOf } from "../clients/allowances";
import type { Client } from "../clients/client-store";
import type { Grant } from "./grant-store";
import type { NamedClaims } from "./tables";

export const askedInAnyPlace = (scopes: string[], named: NamedClaims | null | undefined): Asked => ({
  scopes,
  names: named ? [...named.idToken, ...named.userInfo] : [],
});

/** A pause or a stricter rule stops tokens that are already out. A service client's grant has no school. */
export function stillAdmits(
  db: Db,
  client: Client,
  { idp, facts, claims }: Pick<Grant, "idp" | "facts" | "claims">,
): boolean {
  if (client.paused) return false;
  const { rules } = allowanceOf(db, client);
  return (
    idp === null || admits(rules, facts ?? {}, idp) || admits(rules, withFactsIn(claims, facts ?? {}), idp)
  );
}

/** Made from the client id too, since apps in one sector share their `sub`. RFC 2606 reserves .invalid. */
function standInsFor(db: Db, client: Client, sub: string): Record<string, string> {
  const hash = keyedHash(hashKey(db, "subject"), "stand-in", client.id, sub);
  const name = `u${Buffer.from(hash, "base64url").toString("hex", 0, 12)}`;
  return { preferred_username: name, email: `${name}@appproxy.invalid` };
}

/** An app that may have the real one but did not ask gets neither, so that it never sees two for one person. */
function mayStandIn(allowance: Allowance, claim: string, asked: Asked): boolean {
  const real = allowance.claims.find(({ name }) => name === claim);
  return !real || isAskedFor(real, asked);
}

export function claimsFor(
  db: Db,
  client: Client,
  { sub, claims }: Pick<Grant, "sub" | "claims">,
  asked: Asked,
): Claims {
  const allowance = allowanceOf(db, client);
  const released = release(allowance, claims, asked);
  if (!client.standIns) return released;
  const standIns = Object.entries(standInsFor(db, client, sub)).filter(([claim]) =>
    mayStandIn(allowance, claim, asked),
  );
  return { ...Object.fromEntries(standIns), ...released };
}
