// Whose school account an administrator has signed in with, for them to see. It waits encrypted with the sign-in's
// one-time secret, which only the browser has, so that no name is ever readable in the database.
import { EncryptJWT, jwtDecrypt } from "jose";
import type { Idp } from "../federation/directory-store";
import { claimsOf, STANDARD_CLAIMS } from "../identity/claims";
import type { Assertion } from "../saml/types";
import { attributesOf, personOf } from "./identify";

export type ShownAccount = { name?: string; address?: string };

const keyFrom = (secret: string) => Buffer.from(secret, "base64url");

const firstText = (...values: unknown[]) => values.find((value) => typeof value === "string");

export function sealAccount(idp: Idp, assertion: Assertion, secret: string): Promise<string> {
  const claims = claimsOf(personOf(idp, assertion, attributesOf(idp, assertion)), STANDARD_CLAIMS);
  const account: ShownAccount = {
    name: firstText(claims.name, claims.given_name),
    address: firstText(claims.eduperson_principal_name, claims.email),
  };
  return new EncryptJWT(account).setProtectedHeader({ alg: "dir", enc: "A256GCM" }).encrypt(keyFrom(secret));
}

export const openAccount = async (sealed: string | undefined, secret: string): Promise<ShownAccount> =>
  sealed ? (await jwtDecrypt<ShownAccount>(sealed, keyFrom(secret))).payload : {};
