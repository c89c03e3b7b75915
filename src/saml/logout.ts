// Every check on an incoming LogoutRequest or LogoutResponse (SAML Profiles §4.4.4).
import { quoted } from "../errors";
import { describeDuration, MINUTE } from "../time";
import { nameIdIn } from "./assertion";
import type { ReceivedMessage } from "./bindings";
import { CLOCK_SKEW } from "./limits";
import { Rejection } from "./rejection";
import type { NameId, Receiver, TrustedSigner } from "./types";
import { attribute, child, children, is, parseMessage, readStatus, textOf, timeAttribute } from "./xml/dom";
import { checkQuerySignature, signedCopyOf } from "./xml/signature";

const MESSAGE_LIFE = 5 * MINUTE;

export interface ExpectedLogout {
  idp: TrustedSigner;
  receiver: Receiver;
  now: number;
}

export interface LogoutRequest {
  id: string;
  /** By the IdP's clock. */
  issuedAt: number;
  acceptedUntil: number;
  nameId: NameId;
  /** Empty means all of the person's sessions. */
  sessionIndexes: string[];
}

/** Who the message says it is from. It is unverified, and serves only to choose the keys to verify with. */
export const claimedIssuer = (text: string): string => textOf(child(parseMessage(text), "saml:Issuer")) ?? "";

function signedMessage(message: ReceivedMessage, signer: TrustedSigner): Element {
  const received = parseMessage(message.xml);
  if (message.querySignature) {
    checkQuerySignature(message.querySignature, signer);
    return received;
  }
  const signed = signedCopyOf(received, message.xml, signer);
  if (!signed) throw new Rejection("signature", "The logout message is not signed. Set the IdP to sign it.");
  return signed;
}

function checkMessage(
  message: ReceivedMessage,
  kind: `samlp:${string}`,
  { idp, receiver, now }: ExpectedLogout,
) {
  const root = signedMessage(message, idp);
  if (!is(root, kind)) {
    throw new Rejection("message", `The message is a ${quoted(root.localName)}, not a ${kind}.`);
  }

  // An answer is tied to us by InResponseTo, so it may be written as this IdP's product is known to write it.
  const otherIssuer = kind === "samlp:LogoutResponse" ? idp.logoutIssuer : undefined;
  const issuer = textOf(child(root, "saml:Issuer")) ?? "";
  if (issuer !== idp.entityId && issuer !== otherIssuer) {
    throw new Rejection("issuer", `The message comes from ${quoted(issuer)}, not ${quoted(idp.entityId)}.`);
  }

  // In a request, nothing else shows that the IdP meant it for us and not for another service.
  const destination = attribute(root, "Destination");
  if (destination !== receiver.url && !(otherIssuer && destination === undefined)) {
    throw new Rejection(
      "recipient",
      `The message's Destination is ${quoted(destination)}. At the IdP, set the logout URL to ${receiver.url}`,
    );
  }

  const issuedAt = timeAttribute(root, "IssueInstant") ?? 0;
  const validUntil = Math.min(issuedAt + MESSAGE_LIFE, timeAttribute(root, "NotOnOrAfter") ?? Infinity);
  if (now + CLOCK_SKEW < issuedAt || now - CLOCK_SKEW >= validUntil) {
    throw new Rejection(
      "time",
      `The logout message is not valid now: its time differs from this server's by ` +
        `${describeDuration(issuedAt - now)}. Turn on time synchronisation (NTP) on both.`,
    );
  }
  return { root, issuedAt, acceptedUntil: validUntil + CLOCK_SKEW };
}

export async function checkLogoutRequest(
  message: ReceivedMessage,
  expected: ExpectedLogout,
): Promise<LogoutRequest> {
  const { root, issuedAt, acceptedUntil } = checkMessage(message, "samlp:LogoutRequest", expected);
  const id = attribute(root, "ID");
  const nameId = await nameIdIn(root, expected.receiver.decryptionKeys);
  if (!id || !nameId) throw new Rejection("message", "The logout request has no ID or no NameID.");
  const sessionIndexes = children(root, "samlp:SessionIndex").flatMap((element) => textOf(element) || []);
  return { id, issuedAt, acceptedUntil, nameId, sessionIndexes };
}

/** The status codes that the IdP answered with. */
export function checkLogoutResponse(
  message: ReceivedMessage,
  expected: ExpectedLogout,
  requestId: string,
): string[] {
  const { root } = checkMessage(message, "samlp:LogoutResponse", expected);
  if (attribute(root, "InResponseTo") !== requestId) {
    throw new Rejection("request", "The logout response answers another request than this sign-out's.");
  }
  return readStatus(root);
}
