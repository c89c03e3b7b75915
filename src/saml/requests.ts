// The messages that this server sends.
import { randomBytes } from "node:crypto";
import type { Context } from "../context";
import { samlSigningKey } from "../instance/key-store";
import { publicUrlOf, settingsOf } from "../instance/settings";
import { PATHS } from "../paths";
import { isoTime } from "../time";
import { type Delivery, send } from "./bindings";
import { BINDINGS, NS, STATUS_PREFIX, TWO_FACTORS } from "./names";
import type { Endpoint, IdpDescriptor, NameId } from "./types";
import { attributes, type Xml, xml } from "./xml/template";

/** An xs:ID cannot start with a digit. */
export const newMessageId = (): string => `_${randomBytes(20).toString("hex")}`;

function message(
  { db, clock }: Context,
  name: string,
  id: string,
  to: Endpoint,
  more: Xml[],
  content: Xml,
): string {
  const common = attributes({
    ID: id,
    Version: "2.0",
    IssueInstant: isoTime(clock()),
    Destination: to.location,
  });
  const issuer = xml`<saml:Issuer>${settingsOf(db).entity_id}</saml:Issuer>`;
  const namespaces = attributes({ "xmlns:samlp": NS.samlp, "xmlns:saml": NS.saml });
  return xml`<samlp:${name}${namespaces}${common}${more}>${issuer}${content}</samlp:${name}>`.text;
}

export interface AuthnRequest {
  requestId: string;
  forceAuthn: boolean;
  isPassive: boolean;
  contexts: string[];
}

/** It names no NameID format, and a context only when one is wanted: either makes many IdPs refuse. */
export function sendAuthnRequest(
  context: Context,
  idp: IdpDescriptor & { product?: { twoFactor?: object } },
  request: AuthnRequest,
  relayState: string,
): Promise<Delivery> {
  const to = idp.singleSignOn;
  const options = attributes({
    AssertionConsumerServiceURL: publicUrlOf(context.db, PATHS.acs),
    ProtocolBinding: BINDINGS.post,
    ForceAuthn: request.forceAuthn && "true",
    IsPassive: request.isPassive && "true",
  });
  // Such a product tells of two factors unasked, and shows the person an error if it is asked.
  const mustNotAsk = idp.product?.twoFactor && request.contexts.includes(TWO_FACTORS);
  const classes = (mustNotAsk ? [] : request.contexts).map(
    (name) => xml`<saml:AuthnContextClassRef>${name}</saml:AuthnContextClassRef>`,
  );
  const requested =
    classes.length > 0 &&
    xml`<samlp:RequestedAuthnContext Comparison="exact">${classes}</samlp:RequestedAuthnContext>`;
  const content = xml`<samlp:NameIDPolicy AllowCreate="true"/>${requested}`;
  return send({
    field: "SAMLRequest",
    xml: message(context, "AuthnRequest", request.requestId, to, options, content),
    to,
    relayState,
    signWith: idp.wantsSignedRequests ? samlSigningKey(context.db) : undefined,
  });
}

export function sendLogoutRequest(
  context: Context,
  to: Endpoint,
  { requestId, nameId, sessionIndex }: { requestId: string; nameId: NameId; sessionIndex: string | null },
  relayState: string,
): Promise<Delivery> {
  const qualifiers = attributes({
    Format: nameId.format,
    NameQualifier: nameId.nameQualifier,
    SPNameQualifier: nameId.spNameQualifier,
    SPProvidedID: nameId.spProvidedId,
  });
  const session = sessionIndex && xml`<samlp:SessionIndex>${sessionIndex}</samlp:SessionIndex>`;
  const content = xml`<saml:NameID${qualifiers}>${nameId.value}</saml:NameID>${session}`;
  return send({
    field: "SAMLRequest",
    xml: message(context, "LogoutRequest", requestId, to, [], content),
    to,
    relayState,
    signWith: samlSigningKey(context.db),
  });
}

export function sendLogoutResponse(
  context: Context,
  endpoint: Endpoint,
  inResponseTo: string,
  relayState: string | undefined,
): Promise<Delivery> {
  const to = { ...endpoint, location: endpoint.responseLocation ?? endpoint.location };
  const status = xml`<samlp:Status><samlp:StatusCode Value="${STATUS_PREFIX}Success"/></samlp:Status>`;
  return send({
    field: "SAMLResponse",
    xml: message(
      context,
      "LogoutResponse",
      newMessageId(),
      to,
      attributes({ InResponseTo: inResponseTo }),
      status,
    ),
    to,
    relayState,
    signWith: samlSigningKey(context.db),
  });
}
