import "reflect-metadata";
import { KeyObject } from "node:crypto";
import { isIP } from "node:net";
import { connect } from "node:tls";
import * as x509 from "@peculiar/x509";
import { DAY } from "../../src/time";
import { scratchFile } from "./scratch";

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const newKeys = () => crypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);

/** The one in the example of RFC 9773 §4.1. */
const ROOT_KEY_ID = "69885b6b87464041e1b37b847ba0ae2cde01c8d4";

const rootKeys = await newKeys();
const root = await x509.X509CertificateGenerator.createSelfSigned({
  name: "CN=Test root",
  notBefore: new Date(Date.now() - 3650 * DAY),
  notAfter: new Date(Date.now() + 3650 * DAY),
  keys: rootKeys,
  extensions: [
    new x509.BasicConstraintsExtension(true, undefined, true),
    new x509.SubjectKeyIdentifierExtension(ROOT_KEY_ID),
  ],
});

/** What a client must trust to accept the certificates made here. */
export const ROOT = `${root.toString("pem")}\n`;

/** A chain of two certificates. */
export async function issueChain(
  publicKey,
  { host = "127.0.0.1", from = Date.now(), life = 90 * DAY, serialNumber } = {},
) {
  const leaf = await x509.X509CertificateGenerator.create({
    subject: "CN=Test server",
    issuer: root.subject,
    notBefore: new Date(from),
    notAfter: new Date(from + life),
    publicKey,
    signingKey: rootKeys.privateKey,
    serialNumber,
    extensions: [
      new x509.AuthorityKeyIdentifierExtension(ROOT_KEY_ID),
      new x509.SubjectAlternativeNameExtension([{ type: isIP(host) ? "ip" : "dns", value: host }]),
    ],
  });
  return `${leaf.toString("pem")}\n${ROOT}`;
}

/** A chain and its key: as PEM in `cert` and `key`, and as paths in `files`. */
export async function newTlsPair(options = {}) {
  const keys = await newKeys();
  const cert = await issueChain(keys.publicKey, options);
  const key = KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" });
  return { cert, key, files: { cert: scratchFile(cert, "fullchain.pem"), key: scratchFile(key, "key.pem") } };
}

/** The certificate that a new connection to this port is shown, whoever issued it and whatever its dates. */
export const certificateAt = (port) =>
  new Promise((resolve, reject) => {
    const socket = connect({ host: "127.0.0.1", port, rejectUnauthorized: false }, () => {
      resolve(socket.getPeerX509Certificate());
      socket.destroy();
    }).on("error", reject);
  });
