import { MINUTE } from "../time";

export const MAX_MESSAGE_BYTES = 256 * 1024;

/** Room for the largest message after base64, line breaks and form encoding. */
export const MAX_FORM_BYTES = 2 * MAX_MESSAGE_BYTES;

export const MAX_XML_DEPTH = 64;

export const CLOCK_SKEW = 3 * MINUTE;
