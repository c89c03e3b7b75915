import type { SentAttribute } from "../identity/attributes";
import { plainAndDecrypted } from "./decryption";
import { attribute, children, readNameId, textOf } from "./dom";
import { Rejection } from "./rejection";
import type { NameId } from "./types";

/** The NameID of a Subject or a LogoutRequest that a signature covers. */
export async function nameIdIn(parent: Element | undefined, privateKeys: string[]): Promise<NameId | null> {
  const [element, second] = await plainAndDecrypted(parent, ["saml:NameID", "saml:EncryptedID"], privateKeys);
  if (second) throw new Rejection("message", "The message has more than one NameID.");
  return element && textOf(element) ? readNameId(element) : null;
}

/** The attributes of an assertion that a signature covers. A nested NameID counts as its text. */
export async function attributesIn(assertion: Element, privateKeys: string[]): Promise<SentAttribute[]> {
  const elements: Element[] = [];
  for (const statement of children(assertion, "saml:AttributeStatement")) {
    elements.push(
      ...(await plainAndDecrypted(statement, ["saml:Attribute", "saml:EncryptedAttribute"], privateKeys)),
    );
  }
  return elements.map((element) => ({
    name: attribute(element, "Name") ?? "",
    values: children(element, "saml:AttributeValue").map((value) => textOf(value) ?? ""),
  }));
}
