import { DOMParser } from "@xmldom/xmldom";
import { MAX_NAMESPACE_LENGTH, MAX_NAMESPACES_IN_SCOPE, MAX_TAGS, MAX_XML_DEPTH } from "../limits";
import { NS, STATUS_PREFIX } from "../names";
import { type Check, Rejection } from "../rejection";
import type { NameId } from "../types";
import { parseDateTime } from "./time";

type Name = `${keyof typeof NS}:${string}`;

const ELEMENT_NODE = 1;

export function childElements(parent: Node | undefined): Element[] {
  const elements: Element[] = [];
  for (let node = parent?.firstChild; node; node = node.nextSibling) {
    if (node.nodeType === ELEMENT_NODE) elements.push(node as Element);
  }
  return elements;
}

export function is(element: Element, name: Name): boolean {
  const [prefix, localName] = name.split(":");
  return element.localName === localName && element.namespaceURI === NS[prefix as keyof typeof NS];
}

/** The elements at the end of a path of child names. */
export const children = (parent: Element | undefined, ...path: Name[]): Element[] =>
  path.reduce(
    (parents, name) => parents.flatMap(childElements).filter((element) => is(element, name)),
    parent ? [parent] : [],
  );

/** The element that the schema allows once. Two would let two readers see different things. */
export function child(parent: Element | undefined, ...path: Name[]): Element | undefined {
  const [found, second] = children(parent, ...path);
  if (second) throw new Rejection("message", `The message has more than one ${second.localName} element.`);
  return found;
}

/** By local name in any namespace, which is how the signature library searches. */
export const descendants = (parent: Element, localName: string): Element[] =>
  Array.from(parent.getElementsByTagNameNS("*", localName));

export const attribute = (element: Element | undefined, name: string): string | undefined =>
  element?.getAttribute(name) || undefined;

/** All of the text, so a comment inside a value cannot cut it short. */
export const textOf = (element: Element | undefined): string | undefined => element?.textContent?.trim();

export function timeAttribute(element: Element | undefined, name: string): number | undefined {
  if (!element?.hasAttribute(name)) return undefined;
  const time = parseDateTime(element.getAttribute(name) ?? "");
  if (Number.isNaN(time)) throw new Rejection("time", `${name} in ${element.localName} is not a valid time.`);
  return time;
}

export const readNameId = (element: Element): NameId => ({
  value: textOf(element) ?? "",
  format: attribute(element, "Format"),
  nameQualifier: attribute(element, "NameQualifier"),
  spNameQualifier: attribute(element, "SPNameQualifier"),
  spProvidedId: attribute(element, "SPProvidedID"),
});

/** The status codes from the outermost in, without their common prefix: ["Responder", "AuthnFailed"]. */
export function readStatus(message: Element): string[] {
  const outer = child(message, "samlp:Status", "samlp:StatusCode");
  return [outer, child(outer, "samlp:StatusCode")].flatMap(
    (code) => attribute(code, "Value")?.replace(STATUS_PREFIX, "") ?? [],
  );
}

export const namespaceDeclarations = (element: Element): Attr[] =>
  Array.from(element.attributes).filter(({ name }) => name === "xmlns" || name.startsWith("xmlns:"));

function checkNesting(element: Element, check: Check, depth = 1, inherited = 0): void {
  if (depth > MAX_XML_DEPTH) throw new Rejection(check, `The XML is more than ${MAX_XML_DEPTH} levels deep.`);
  const declared = namespaceDeclarations(element);
  const inScope = inherited + declared.length;
  if (
    inScope > MAX_NAMESPACES_IN_SCOPE ||
    declared.some(({ value }) => value.length > MAX_NAMESPACE_LENGTH)
  ) {
    throw new Rejection(check, "The XML declares more, or longer, namespaces than any SAML message needs.");
  }
  for (const inner of childElements(element)) checkNesting(inner, check, depth + 1, inScope);
}

/** The parser takes these for line ends, as XML 1.1 does. In XML 1.0 they are text, which a signature covers. */
export const withLineEndsOfXml10 = (text: string): string =>
  text.replace(/[\u0085\u2028]/g, (character) => `&#${character.charCodeAt(0)};`);

/** The parser's own complaint is left out of the rejection, because it may quote a pupil's data. */
export function parseMessage(text: string, check: Check = "message"): Element {
  if (/<!(DOCTYPE|ENTITY)/i.test(text)) throw new Rejection(check, "The XML has a DTD, which SAML forbids.");
  const refuse = (): never => {
    throw new Rejection(check, "The message is not well-formed XML.");
  };
  const errorHandler = { warning: refuse, error: refuse, fatalError: refuse };
  const document = new DOMParser({ errorHandler }).parseFromString(withLineEndsOfXml10(text), "text/xml");
  const [root, secondRoot] = childElements(document);
  if (!root || secondRoot) return refuse();
  checkNesting(root, check);
  if (text.split("<").length - 1 > MAX_TAGS) {
    throw new Rejection(check, "The XML has more elements than any SAML message needs.");
  }
  return root;
}
