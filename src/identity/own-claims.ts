import { type AttributePolicy, attributeNamed } from "./attributes";
import type { ClaimDefinition } from "./claims";

/** A claim that the operator made, from any attribute. */
export interface OwnClaim {
  name: string;
  /** The attribute's name as the schools send it. */
  attribute: string;
  scope: string;
  isList: boolean;
  /** What divides several values that are sent as one. */
  separator: string | null;
}

/** `mappings` are those of every school, since each can make the claim's attribute another name for a known one. */
export function defineOwnClaim(
  { name, attribute, scope, isList, separator }: OwnClaim,
  mappings: AttributePolicy["attributeNames"],
): ClaimDefinition {
  const sentName = attribute.toLowerCase();
  const mapped = mappings.flatMap(([sent, known]) => (sent.toLowerCase() === sentName ? [known] : []));
  return {
    name,
    scope,
    from: [attribute],
    tells: [attributeNamed(attribute) ?? sentName, ...mapped],
    isOwn: true,
    shape: isList ? "list" : "text",
    read(person) {
      const parts = person
        .valuesOf(attribute)
        .flatMap((value) => (separator ? value.split(separator) : value));
      const values = [...new Set(parts.map((part) => part.trim()).filter(Boolean))];
      return isList && values.length > 0 ? values : values[0];
    },
  };
}
