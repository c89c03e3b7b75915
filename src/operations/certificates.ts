import { X509Certificate } from "node:crypto";
import { isoTimeOrNull } from "../time";

/** Takes PEM or base64 DER. */
const parse = (certificate: string) =>
  new X509Certificate(certificate.startsWith("-----") ? certificate : Buffer.from(certificate, "base64"));

export const expiryOf = (certificate: string): number | null =>
  Date.parse(parse(certificate).validTo) || null;

export const describeCertificate = (certificate: string) => ({
  sha256: parse(certificate).fingerprint256,
  expires: isoTimeOrNull(expiryOf(certificate)),
});
