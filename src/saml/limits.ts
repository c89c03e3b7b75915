import { MINUTE } from "../time";

export const MAX_MESSAGE_BYTES = 256 * 1024;

/** Room for the largest message after base64, line breaks and form encoding. */
export const MAX_FORM_BYTES = 2 * MAX_MESSAGE_BYTES;

export const MAX_XML_DEPTH = 64;

export const CLOCK_SKEW = 3 * MINUTE;

/** A response with a certificate, two signatures and a hundred values fits. */
const ORDINARY = { length: 24 * 1024, markup: 700 };

/** Quick to verify. The time goes by the nodes: 24 KB of empty elements costs as much as 200 responses. */
export const isOrdinary = (xml: string): boolean =>
  xml.length <= ORDINARY.length && xml.split(/[<=]/, ORDINARY.markup + 1).length <= ORDINARY.markup;
