// The single logout messages of a test school, and checks on those that it receives.
import { sign, verify, X509Certificate } from "node:crypto";
import { deflateRawSync } from "node:zlib";
import { getVerifiedXml } from "@node-saml/node-saml/lib/xml";
import { DOMParser } from "@xmldom/xmldom";
import {
  escapeXml,
  instant,
  messageIn,
  newId,
  optional,
  PROTOCOL_NAMESPACES,
  signElement,
  statusXml,
} from "./school";

function message(name, proxy, school, changes, content) {
  const {
    issuer = school.entityId,
    destination = `${proxy.url}/Saml2/slo`,
    issuedAt = proxy.now(),
  } = changes;
  const id = newId();
  const attributes =
    optional("Destination", destination) +
    optional("InResponseTo", changes.inResponseTo) +
    optional("NotOnOrAfter", changes.notOnOrAfter && instant(changes.notOnOrAfter));
  const xml = `<samlp:${name} ${PROTOCOL_NAMESPACES} ID="${id}" Version="2.0" IssueInstant="${instant(issuedAt)}"${attributes}><saml:Issuer>${issuer}</saml:Issuer>${content}</samlp:${name}>`;
  return { id, name, xml, key: school.key, ...changes };
}

/** `changes` has `nameId` and may have `sessionIndex`, `relayState` and a `key`, which is null for no signature. */
export function logoutRequest(proxy, school, changes) {
  const { nameId, sessionIndex } = changes;
  const index = sessionIndex ? `<samlp:SessionIndex>${sessionIndex}</samlp:SessionIndex>` : "";
  const subject = `<saml:NameID Format="${nameId.format}">${escapeXml(nameId.value)}</saml:NameID>`;
  return message("LogoutRequest", proxy, school, changes, subject + index);
}

/** The answer to the logout request on `page`. */
export function logoutResponse(proxy, school, page, { status = ["Success"], ...changes } = {}) {
  const { id: inResponseTo, relayState } = messageIn(page);
  return message(
    "LogoutResponse",
    proxy,
    school,
    { inResponseTo, relayState, ...changes },
    statusXml(status),
  );
}

const fieldOf = ({ name }) => (name === "LogoutRequest" ? "SAMLRequest" : "SAMLResponse");
const relayOf = ({ relayState }) => relayState && { RelayState: relayState };

/** The message by the redirect binding. */
export function logoutAddress(url, message) {
  const { xml, key, alter = (same) => same } = message;
  const algorithm = key && { SigAlg: "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256" };
  const query = (text) =>
    `${new URLSearchParams({ [fieldOf(message)]: deflateRawSync(text).toString("base64"), ...relayOf(message), ...algorithm })}`;
  const signature = key && sign("sha256", Buffer.from(query(xml)), key.privateKey).toString("base64");
  return `${url}?${query(alter(xml))}${key ? `&Signature=${encodeURIComponent(signature)}` : ""}`;
}

/** Has the agent carry a message to the proxy. Its `alter` changes the XML after it is signed. */
export function sendLogout(proxy, agent, binding, message) {
  const url = `${proxy.url}/Saml2/slo`;
  if (binding !== "POST") return agent.get(logoutAddress(url, message));
  const { name, xml, key, alter = (same) => same } = message;
  const encoded = Buffer.from(alter(key ? signElement(xml, name, key) : xml)).toString("base64");
  return agent.post(url, { [fieldOf(message)]: encoded, ...relayOf(message) }, { crossSite: true });
}

/** Whether the message on the page is signed with the key in the proxy's metadata. */
export async function isSignedByProxy(proxy, page, field) {
  const base64 = (await proxy.metadata()).match(/use="signing".*?X509Certificate>([^<]+)/s)[1];
  const certificate = new X509Certificate(Buffer.from(base64, "base64"));
  const { xml, fields } = messageIn(page, field);
  if (!page.location) {
    const root = new DOMParser().parseFromString(xml, "text/xml").documentElement;
    return Boolean(getVerifiedXml(xml, root, [certificate.toString()]));
  }
  const signed = Buffer.from(page.location.match(/\?(.*)&Signature=/)?.[1] ?? "");
  return verify("sha256", signed, certificate.publicKey, Buffer.from(fields.Signature ?? "", "base64"));
}
