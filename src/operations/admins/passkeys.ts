// WebAuthn. A passkey proves that an administrator is at the screen. Who they are is the school's to say.
import { isIP } from "node:net";
import type { Db } from "../../db/database";
import { messageOf, quoted } from "../../errors";
import { settingsOf } from "../../instance/settings";
import { withX509 } from "../../instance/x509";
import { MINUTE } from "../../time";
import type { Passkey } from "./tables";

/** How long a page that asks for a passkey can be answered. */
export const PASSKEY_TIME = 10 * MINUTE;

/** EdDSA, ES256 and RS256 */
const ALGORITHMS = [-8, -7, -257];

/** Loaded on first use, since most commands and most sign-ins never need it. */
const library = () => withX509(() => import("@simplewebauthn/server"));

export class PasskeyRefused extends Error {}

/** The name that passkeys belong to. Browsers make none for an IP address. */
export function passkeyHost(db: Db): string | undefined {
  const { hostname } = new URL(settingsOf(db).url);
  return hostname.startsWith("[") || isIP(hostname) ? undefined : hostname;
}

export const isUsable = (db: Db, { host }: Passkey): boolean => host === passkeyHost(db);

const descriptorsOf = (db: Db, passkeys: Passkey[]) =>
  passkeys
    .filter((passkey) => isUsable(db, passkey))
    .map(({ id, transports }) => ({ id, transports: transports as [] }));

/** For `navigator.credentials.create`. */
export async function optionsToMake(db: Db, owner: { id: string; name: string; passkeys: Passkey[] }) {
  return (await library()).generateRegistrationOptions({
    rpName: settingsOf(db).name,
    rpID: passkeyHost(db) ?? "",
    userID: new TextEncoder().encode(owner.id),
    userName: owner.name,
    userDisplayName: owner.name,
    timeout: PASSKEY_TIME,
    attestationType: "none",
    excludeCredentials: descriptorsOf(db, owner.passkeys),
    authenticatorSelection: { residentKey: "preferred", userVerification: "required" },
    supportedAlgorithmIDs: ALGORITHMS,
  });
}

/** For `navigator.credentials.get`. */
export async function optionsToUse(db: Db, passkeys: Passkey[]) {
  return (await library()).generateAuthenticationOptions({
    rpID: passkeyHost(db) ?? "",
    timeout: PASSKEY_TIME,
    allowCredentials: descriptorsOf(db, passkeys),
    userVerification: "required",
  });
}

const expectations = (db: Db, challenge: string) => ({
  expectedChallenge: challenge,
  expectedOrigin: new URL(settingsOf(db).url).origin,
  expectedRPID: passkeyHost(db) ?? "",
  requireUserVerification: true,
});

/** The library throws for all that is wrong with an answer, its shape included. */
const refusing = <T>(check: () => Promise<T>): Promise<T> =>
  check().catch((error) => {
    throw new PasskeyRefused(quoted(messageOf(error)));
  });

/** We ask for no maker's certificate, and checking one would fetch the revocation lists that it names. */
async function checkHasNoCertificate(attestationObject: string): Promise<void> {
  const { decodeAttestationObject } = await withX509(() => import("@simplewebauthn/server/helpers"));
  const attestation = decodeAttestationObject(new Uint8Array(Buffer.from(attestationObject, "base64url")));
  if (!["none", "packed"].includes(attestation.get("fmt")) || attestation.get("attStmt").get("x5c")) {
    throw new Error("It came with a maker's certificate, which was not asked for");
  }
}

/** `answer` is the browser's, as JSON. */
export const checkMade = (db: Db, challenge: string, answer: string, now: number): Promise<Passkey> =>
  refusing(async () => {
    const response = JSON.parse(answer);
    // One spelling, so that this check and the library's read the same bytes.
    response.response.attestationObject = Buffer.from(
      response.response.attestationObject,
      "base64url",
    ).toString("base64url");
    await checkHasNoCertificate(response.response.attestationObject);
    const expected = expectations(db, challenge);
    const { registrationInfo } = await (await library()).verifyRegistrationResponse({
      ...expected,
      response,
      supportedAlgorithmIDs: ALGORITHMS,
    });
    if (!registrationInfo) throw new Error("Its signature is wrong");
    const { id, publicKey, counter, transports = [] } = registrationInfo.credential;
    return {
      id,
      publicKey: Buffer.from(publicKey).toString("base64url"),
      counter,
      transports: transports
        .filter((name) => typeof name === "string" && /^[a-z-]{1,20}$/.test(name))
        .slice(0, 8),
      host: expected.expectedRPID,
      createdAt: now,
      usedAt: null,
    };
  });

/** Gives the one of `passkeys` that made the answer, as it is after this use. */
export const checkUsed = (
  db: Db,
  challenge: string,
  answer: string,
  passkeys: Passkey[],
  now: number,
): Promise<Passkey> =>
  refusing(async () => {
    const response = JSON.parse(answer);
    const passkey = passkeys.find(({ id }) => id === response.id);
    if (!passkey) throw new Error("It is not one of this administrator's");
    const { id, publicKey, counter } = passkey;
    const { verified, authenticationInfo } = await (await library()).verifyAuthenticationResponse({
      ...expectations(db, challenge),
      response,
      credential: { id, counter, publicKey: new Uint8Array(Buffer.from(publicKey, "base64url")) },
    });
    if (!verified) throw new Error("Its signature is wrong");
    return { ...passkey, counter: authenticationInfo.newCounter, usedAt: now };
  });
