// The SAML that a demo school writes.
import { signXml } from "@node-saml/node-saml/lib/xml";
import { ATTRIBUTES, type AttributeName } from "../../identity/attributes";
import { PATHS } from "../../paths";
import { BEARER, BINDINGS, NS, STATUS_PREFIX } from "../../saml/names";
import { newMessageId } from "../../saml/requests";
import { type Xml, xml } from "../../saml/xml/template";
import { isoTime, MINUTE } from "../../time";
import { attributesOf, type Person } from "../people/person";
import type { RunningSchool } from "./schools";

const PASSWORD = "urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport";

export const schoolMetadata = ({ entityId, url, key, path, domain, name }: RunningSchool): string =>
  xml`<EntityDescriptor xmlns="${NS.md}" entityID="${entityId}">
  <IDPSSODescriptor protocolSupportEnumeration="${NS.samlp}">
    <Extensions>
      <Scope xmlns="${NS.shibmd}">${domain}</Scope>
      <UIInfo xmlns="${NS.mdui}">
        <DisplayName xml:lang="sv">${name.sv}</DisplayName><DisplayName xml:lang="en">${name.en}</DisplayName>
      </UIInfo>
    </Extensions>
    <KeyDescriptor use="signing"><KeyInfo xmlns="${NS.ds}"><X509Data>
      <X509Certificate>${key.publicKey.replace(/-----[^-]+-----/g, "")}</X509Certificate>
    </X509Data></KeyInfo></KeyDescriptor>
    <SingleLogoutService Binding="${BINDINGS.redirect}" Location="${url}${path}/logout"/>
    <SingleSignOnService Binding="${BINDINGS.redirect}" Location="${url}${path}"/>
  </IDPSSODescriptor>
</EntityDescriptor>`.text;

/** Signed as a whole, and in base64 for a form. */
function signedAnswer(
  school: RunningSchool,
  name: string,
  path: string,
  requestId: string,
  content: Xml,
): string {
  const message = xml`<samlp:${name} xmlns:samlp="${NS.samlp}" xmlns="${NS.saml}" ID="${newMessageId()}" Version="2.0"
      IssueInstant="${isoTime(Date.now())}" Destination="${school.url}${path}" InResponseTo="${requestId}">
    <Issuer>${school.entityId}</Issuer>${content}</samlp:${name}>`;
  const signed = signXml(
    message.text,
    "/*",
    { reference: "/*/*[local-name()='Issuer']", action: "after" },
    { privateKey: school.key.privateKey, signatureAlgorithm: "sha256", digestAlgorithm: "sha256" },
  );
  return Buffer.from(signed).toString("base64");
}

const SUCCESS = xml`<samlp:Status><samlp:StatusCode Value="${STATUS_PREFIX}Success"/></samlp:Status>`;

const attributeValue = (value: string) => xml`<AttributeValue>${value}</AttributeValue>`;

export function signedIn(school: RunningSchool, requestId: string, person: Person, audience: string): string {
  const now = isoTime(Date.now());
  const until = isoTime(Date.now() + 5 * MINUTE);
  const attributes = Object.entries(attributesOf(person, school.domain, school.organization)).map(
    ([name, values]) =>
      xml`<Attribute Name="${ATTRIBUTES[name as AttributeName][0]}">${values.map(attributeValue)}</Attribute>`,
  );
  const assertion = xml`<Assertion ID="${newMessageId()}" Version="2.0" IssueInstant="${now}">
    <Issuer>${school.entityId}</Issuer>
    <Subject>
      <NameID Format="urn:oasis:names:tc:SAML:2.0:nameid-format:transient">${newMessageId()}</NameID>
      <SubjectConfirmation Method="${BEARER}">
        <SubjectConfirmationData InResponseTo="${requestId}" NotOnOrAfter="${until}" Recipient="${school.url}${PATHS.acs}"/>
      </SubjectConfirmation>
    </Subject>
    <Conditions NotBefore="${now}" NotOnOrAfter="${until}">
      <AudienceRestriction><Audience>${audience}</Audience></AudienceRestriction>
    </Conditions>
    <AuthnStatement AuthnInstant="${now}">
      <AuthnContext><AuthnContextClassRef>${PASSWORD}</AuthnContextClassRef></AuthnContext>
    </AuthnStatement>
    <AttributeStatement>${attributes}</AttributeStatement>
  </Assertion>`;
  return signedAnswer(school, "Response", PATHS.acs, requestId, xml`${SUCCESS}${assertion}`);
}

export function declined(
  school: RunningSchool,
  requestId: string,
  reason: "AuthnFailed" | "NoPassive",
): string {
  const status = xml`<samlp:Status><samlp:StatusCode Value="${STATUS_PREFIX}Responder">
    <samlp:StatusCode Value="${STATUS_PREFIX}${reason}"/></samlp:StatusCode></samlp:Status>`;
  return signedAnswer(school, "Response", PATHS.acs, requestId, status);
}

export const signedOut = (school: RunningSchool, requestId: string): string =>
  signedAnswer(school, "LogoutResponse", PATHS.slo, requestId, SUCCESS);
