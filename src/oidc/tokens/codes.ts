import { noteSuccess } from "../../audit/outcomes/outcomes";
import type { Context } from "../../context";
import { type Facts, factsNeededBy } from "../../identity/access/admission";
import { release } from "../../identity/access/allowance";
import { hashSecret, matchesHash } from "../../secrets";
import { MINUTE, SECOND } from "../../time";
import { allowanceOf } from "../clients/allowances";
import type { Client } from "../clients/client-store";
import { OAuthError } from "../errors";
import { findGrant, type Grant, insertGrant, nextGrantId, spendCode, updateGrant } from "./grant-store";
import { askedInAnyPlace } from "./released-claims";
import type { CodeBinding, NamedClaims } from "./tables";
import { locatorOf, randomToken } from "./token-format";
import { checkStillAdmitted, type Issued, issueTokens, revokeForReuse } from "./tokens";

const CODE_LIFE = 60 * SECOND;

/** How long a grant waits for the person to continue to the app. */
const UNREDEEMED_LIFE = 30 * MINUTE;

/** Who signed in, and how. */
export type Authentication = Pick<
  Grant,
  "sessionId" | "idp" | "person" | "sub" | "sid" | "claims" | "authTime" | "acr"
> & { facts: Facts };

type Requested = Omit<CodeBinding, "expiresAt"> & { scopes: string[]; namedClaims?: NamedClaims };

export function issueCode(
  { db, clock }: Context,
  client: Client,
  { scopes, redirectUri, codeChallenge, nonce, namedClaims }: Requested,
  who: Authentication,
): { grantId: number; code: string } {
  const now = clock();
  const allowance = allowanceOf(db, client);
  const grantId = nextGrantId(db, now);
  const code = randomToken({ grantId, serial: 0 });
  insertGrant(db, {
    ...who,
    id: grantId,
    clientId: client.id,
    scopes,
    namedClaims: namedClaims ?? null,
    claims: release(allowance, who.claims, askedInAnyPlace(scopes, namedClaims)),
    facts: allowance.rules.length > 0 ? factsNeededBy(allowance.rules, who.facts) : null,
    spentCode: null,
    codeHash: hashSecret(code),
    codeBinding: { redirectUri, codeChallenge, nonce, expiresAt: now + CODE_LIFE },
    tokens: null,
    createdAt: now,
    sweepAt: now + UNREDEEMED_LIFE,
  });
  return { grantId, code };
}

/** A new code in place of one that was never used, for a person who took longer than a code lasts. */
export function replaceUnusedCode(
  { db, clock }: Context,
  grant: Grant & { codeBinding: CodeBinding },
): string {
  const code = randomToken({ grantId: grant.id, serial: 0 });
  const expiresAt = clock() + CODE_LIFE;
  updateGrant(db, grant.id, {
    codeHash: hashSecret(code),
    codeBinding: { ...grant.codeBinding, expiresAt },
    sweepAt: Math.max(grant.sweepAt, expiresAt),
  });
  return code;
}

export interface CodeRequest {
  code: string;
  redirectUri: string;
  codeVerifier: string | undefined;
}

const invalidGrant = (description: string) => new OAuthError("invalid_grant", description);

/** Half a hash, since every grant keeps one. */
const proofIn = ({ redirectUri, codeVerifier }: CodeRequest) =>
  hashSecret(JSON.stringify([redirectUri, codeVerifier])).slice(0, 22);

export function findByCode({ db }: Context, code: string): Grant | undefined {
  const locator = locatorOf(code);
  const grant = locator && findGrant(db, locator.grantId);
  return grant && matchesHash(code, grant.codeHash) ? grant : undefined;
}

/** RFC 7636 §4.6. A verifier with no challenge means that someone stripped the challenge (RFC 9700 §4.8). */
function checkPkce({ codeChallenge }: CodeBinding, verifier: string | undefined): void {
  if (!codeChallenge) {
    if (verifier) {
      throw invalidGrant("code_verifier was sent, but the authorization request had no code_challenge.");
    }
  } else if (!verifier || !/^[\w.~-]{43,128}$/.test(verifier) || !matchesHash(verifier, codeChallenge)) {
    throw invalidGrant(
      "code_verifier is missing, is not 43 to 128 characters, or does not match code_challenge.",
    );
  }
}

/** RFC 6749 §4.1.3. Reuse is returned, not thrown, so that the revocation is committed. */
export function redeemCode(context: Context, request: CodeRequest, client: Client): Issued | OAuthError {
  const grant = findByCode(context, request.code);
  if (!grant) throw invalidGrant("The code is unknown, expired or revoked.");
  // First, so that someone who has only seen a web app's code cannot revoke its grant.
  if (grant.clientId !== client.id) throw invalidGrant("The code was issued to another client.");
  const binding = grant.codeBinding;
  if (!binding) {
    // Someone who has only seen the code must not be able to sign the person out with it.
    if (grant.spentCode !== proofIn(request)) throw invalidGrant("The code was already used. Sign in again.");
    return revokeForReuse(context, grant, "code");
  }

  if (binding.expiresAt <= context.clock()) {
    throw invalidGrant("The code has expired. Exchange it within 60 seconds.");
  }
  if (binding.redirectUri !== request.redirectUri) {
    throw invalidGrant("redirect_uri must be exactly the one in the authorization request.");
  }
  checkPkce(binding, request.codeVerifier);
  checkStillAdmitted(context, client, grant);

  const at = { grantId: grant.id, serial: 1 };
  const secrets = { accessToken: randomToken(at), refreshToken: randomToken(at) };
  const issued = issueTokens(context, client, grant, at.serial, grant.scopes, secrets);
  spendCode(context.db, grant.id, proofIn(request), issued.stored.refreshExpiresAt);
  noteSuccess(context, { kind: "app", id: client.id });
  return { ...issued, nonce: binding.nonce };
}
