import { sign } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { SigningKey } from "../instance/key-store";
import { appendQuery, queryString } from "../urls";
import { MAX_MESSAGE_BYTES } from "./limits";
import { RSA_SHA256 } from "./names";
import { Rejection } from "./rejection";
import type { Endpoint } from "./types";

export type MessageField = "SAMLRequest" | "SAMLResponse";

export interface QuerySignature {
  algorithm: string;
  signedText: string;
  value: string;
}

export interface ReceivedMessage {
  xml: string;
  querySignature?: QuerySignature;
}

const tooLarge = () =>
  new Rejection(
    "message",
    `The SAML message is larger than ${MAX_MESSAGE_BYTES / 1024} KB. Have the IdP send fewer attributes or groups.`,
  );

function decodeText(bytes: Uint8Array): string {
  if (bytes.length > MAX_MESSAGE_BYTES) throw tooLarge();
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // UTF-8 is tried first, since some IdPs declare this encoding and do not use it.
    const text = Buffer.from(bytes).toString("latin1");
    if (/^<\?xml[^>]{0,100}encoding\s*=\s*["']ISO-8859-1["']/i.test(text)) return text;
    throw new Rejection(
      "message",
      "The SAML message is not base64-encoded UTF-8, nor declared as ISO-8859-1.",
    );
  }
}

/** SAML Bindings §3.5.4 */
export const receiveByPost = (base64: string): ReceivedMessage => ({
  xml: decodeText(Buffer.from(base64, "base64")),
});

function inflate(base64: string): Buffer {
  try {
    return inflateRawSync(Buffer.from(base64, "base64"), { maxOutputLength: MAX_MESSAGE_BYTES });
  } catch (error) {
    throw error instanceof RangeError
      ? tooLarge()
      : new Rejection("message", "The SAML message is not deflated.");
  }
}

/** SAML Bindings §3.4.4. The signature covers the parameters as they were encoded, so it takes the raw query. */
export function receiveByRedirect(query: string, field: MessageField): ReceivedMessage {
  const pairs = query.split("&");
  const pairOf = (name: string) => pairs.find((pair) => pair.startsWith(`${name}=`));
  const decoded = (name: string) => new URLSearchParams(pairOf(name)).get(name) ?? "";

  const xml = decodeText(inflate(decoded(field)));
  if (!decoded("Signature")) return { xml };
  const signedText = [field, "RelayState", "SigAlg"].flatMap((name) => pairOf(name) ?? []).join("&");
  return { xml, querySignature: { algorithm: decoded("SigAlg"), signedText, value: decoded("Signature") } };
}

export interface OutgoingMessage {
  field: MessageField;
  xml: string;
  to: Endpoint;
  relayState?: string;
  signWith?: SigningKey;
}

/** How the browser carries a message: to an address, with a form if the binding is POST. */
export interface Delivery {
  url: string;
  form?: Record<string, string | undefined>;
}

function sendByRedirect({ field, xml, to, relayState, signWith }: OutgoingMessage): Delivery {
  const parameters = { [field]: deflateRawSync(xml).toString("base64"), RelayState: relayState };
  if (!signWith) return { url: appendQuery(to.location, parameters) };
  const signed = { ...parameters, SigAlg: RSA_SHA256 };
  const signature = sign("sha256", Buffer.from(queryString(signed)), signWith.privateKey);
  return { url: appendQuery(to.location, { ...signed, Signature: signature.toString("base64") }) };
}

async function withEnvelopedSignature(xml: string, key: SigningKey): Promise<string> {
  // Loaded on first use: most servers never sign a POST.
  const { signXml } = await import("@node-saml/node-saml/lib/xml");
  return signXml(
    xml,
    "/*",
    { reference: "/*/*[local-name()='Issuer']", action: "after" },
    {
      privateKey: key.privateKey.export({ type: "pkcs8", format: "pem" }),
      publicCert: key.publicKey,
      signatureAlgorithm: "sha256",
      digestAlgorithm: "sha256",
    },
  );
}

export async function send(message: OutgoingMessage): Promise<Delivery> {
  if (message.to.binding === "redirect") return sendByRedirect(message);
  const xml = message.signWith ? await withEnvelopedSignature(message.xml, message.signWith) : message.xml;
  return {
    url: message.to.location,
    form: { [message.field]: Buffer.from(xml).toString("base64"), RelayState: message.relayState },
  };
}
