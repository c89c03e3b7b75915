import { ParseOption, XmlDocument, XmlElement, XmlParseError } from "libxml2-wasm";
import { OperatorError, quoted } from "../errors";
import { MAX_XML_DEPTH } from "../saml/limits";
import { NS } from "../saml/names";
import { toUtf8 } from "./encoding";
import { kindOf } from "./file-kind";

type Name = `${keyof typeof NS}:${string}`;

const WHAT_TO_GIVE =
  "Give the SAML metadata XML that the school's IdP or the federation publishes. If you have an address, " +
  "check that it opens without signing in.";

export function is(element: XmlElement, name: Name): boolean {
  const colon = name.indexOf(":");
  return (
    element.name === name.slice(colon + 1) &&
    element.namespaceUri === NS[name.slice(0, colon) as keyof typeof NS]
  );
}

/** By sibling, since XPath costs too much to run for each of ten thousand entities. */
export function childElements(parent: XmlElement): XmlElement[] {
  const elements: XmlElement[] = [];
  for (let node = parent.firstChild; node; node = node.next) {
    if (node instanceof XmlElement) elements.push(node);
  }
  return elements;
}

/** The elements at the end of a path of child names. */
export const children = (parent: XmlElement, ...path: Name[]): XmlElement[] =>
  path.reduce(
    (parents, name) => parents.flatMap(childElements).filter((element) => is(element, name)),
    [parent],
  );

export const attribute = (element: XmlElement | undefined, name: string): string | undefined =>
  element?.attr(name)?.value.trim();

const PARSE_OPTIONS =
  ParseOption.XML_PARSE_NONET |
  ParseOption.XML_PARSE_NO_XXE |
  ParseOption.XML_PARSE_IGNORE_ENC |
  ParseOption.XML_PARSE_BIG_LINES |
  ParseOption.XML_PARSE_COMPACT;

const tooDeep = () =>
  new OperatorError(`The XML is more than ${MAX_XML_DEPTH} levels deep, which no metadata is.`);

function parse(bytes: Buffer): XmlDocument {
  try {
    return XmlDocument.fromBuffer(bytes, { encoding: "utf-8", option: PARSE_OPTIONS });
  } catch (error) {
    if (!(error instanceof XmlParseError)) throw error;
    if (/Excessive depth/.test(error.message)) throw tooDeep();
    const [first] = error.details;
    throw new OperatorError(
      `The XML is damaged or cut short (line ${first?.line}: ${quoted(first?.message.trim())}). Download it again ` +
        "as a file; do not copy it from a browser window.",
    );
  }
}

function checkIsMetadata(root: XmlElement): void {
  if (is(root, "md:EntityDescriptor") || is(root, "md:EntitiesDescriptor")) return;
  const kind = root.namespaceUri === NS.samlp ? "a SAML message" : "XML of another kind";
  throw new OperatorError(`The file is ${kind} (${quoted(root.name)}), not SAML metadata. ${WHAT_TO_GIVE}`);
}

/** Parses SAML metadata in any encoding, lends it to `read`, and frees it. */
export function readMetadata<T>(file: Buffer, read: (document: XmlDocument, warnings: string[]) => T): T {
  const kind = kindOf(file);
  if (kind !== "XML") throw new OperatorError(`The file is ${kind}, not SAML metadata. ${WHAT_TO_GIVE}`);

  const { bytes, warning } = toUtf8(file);
  if (bytes.includes("<!DOCTYPE") || bytes.includes("<!ENTITY")) {
    throw new OperatorError(
      "The XML has a DTD (<!DOCTYPE>), which is unsafe and which SAML metadata never needs.",
    );
  }
  using document = parse(bytes);
  if (document.get("/*".repeat(MAX_XML_DEPTH + 1))) throw tooDeep();
  checkIsMetadata(document.root);
  return read(document, warning ? [warning] : []);
}
