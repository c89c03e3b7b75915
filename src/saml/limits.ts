import { MINUTE } from "../time";

export const MAX_MESSAGE_BYTES = 256 * 1024;

/** Room for the largest message after base64, line breaks and form encoding. */
export const MAX_FORM_BYTES = 2 * MAX_MESSAGE_BYTES;

export const MAX_XML_DEPTH = 64;

/** A signature check takes time by the square of this. The largest message holds fewer, even of one-letter values. */
export const MAX_TAGS = 16_000;

/** Canonicalisation goes through the namespaces for every element, and may write them out for each. */
export const MAX_NAMESPACES_IN_SCOPE = 64;
export const MAX_NAMESPACE_LENGTH = 256;
export const MAX_PREFIX_LIST_LENGTH = 1000;

export const CLOCK_SKEW = 3 * MINUTE;

const ORDINARY_LENGTH = 128 * 1024;

/** Tags, the quotes around attributes, and characters that are or become references. */
const ORDINARY_MARKUP: [pattern: RegExp, most: number][] = [
  [/</, 1000],
  [/["']/, 2800],
  [/[&\u0085\u2028]/, 3000],
];

/**
 * Quick to verify. The time goes by the markup more than by the bytes. An encrypted response with two signatures
 * and 200 groups fits, even if each group is an attribute of its own and declares its type.
 */
export const isOrdinary = (xml: string): boolean =>
  xml.length <= ORDINARY_LENGTH &&
  ORDINARY_MARKUP.every(([pattern, most]) => xml.split(pattern, most + 2).length - 1 <= most);
