import { KeyObject } from "node:crypto";
import { calculateJwkThumbprint } from "jose";
import { DAY } from "../time";
import { withX509 } from "./x509";

export interface NewKey {
  id: string;
  privateKey: string;
  publicKey: string;
  createdAt: number;
}

async function generateRsa(modulusLength: number, now: number) {
  const pair = await crypto.subtle.generateKey(
    { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256", modulusLength, publicExponent: new Uint8Array([1, 0, 1]) },
    true,
    ["sign", "verify"],
  );
  const key: NewKey = {
    id: await calculateJwkThumbprint(pair.publicKey),
    privateKey: KeyObject.from(pair.privateKey).export({ type: "pkcs8", format: "pem" }).toString(),
    publicKey: KeyObject.from(pair.publicKey).export({ type: "spki", format: "pem" }).toString(),
    createdAt: now,
  };
  return { pair, key };
}

export const generateOidcKey = async (now: number): Promise<NewKey> => (await generateRsa(2048, now)).key;

/** Longer than the OIDC key, because schools and federations keep a SAML key for years. */
export const SAML_KEY_BITS = 3072;

export async function generateSamlKey(
  commonName: string,
  now: number,
  bits = SAML_KEY_BITS,
  months = 120,
): Promise<NewKey> {
  const [notBefore, notAfter] = [new Date(now - DAY), new Date(now - DAY)];
  // Not past the 28th, which every month has, so that it never lasts longer than a federation allows.
  notAfter.setUTCMonth(notAfter.getUTCMonth() + months, Math.min(notAfter.getUTCDate(), 28));
  const { pair, key } = await generateRsa(bits, now);
  const { X509CertificateGenerator } = await withX509(() => import("@peculiar/x509"));
  const certificate = await X509CertificateGenerator.createSelfSigned({
    name: [{ CN: [commonName.slice(0, 64)] }],
    notBefore,
    notAfter,
    keys: pair,
  });
  return { ...key, publicKey: certificate.toString("pem") };
}
