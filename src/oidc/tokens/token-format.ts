import { keyedHash, newSecret } from "../../secrets";

/**
 * Where a code or token is stored. It stands in front of the token's 256 secret bits, so a lookup reads one
 * row however many grants there are, and then compares hashes in constant time.
 */
export interface Locator {
  grantId: number;
  /** 0 for the code, then one more for each answer of the token endpoint. */
  serial: number;
}

const FORMAT = /^([0-9a-z]{11})([0-9a-z]{4})[\w-]{43}$/;

const prefix = ({ grantId, serial }: Locator) =>
  grantId.toString(36).padStart(11, "0") + serial.toString(36).padStart(4, "0");

export const randomToken = (at: Locator): string => prefix(at) + newSecret();

/** The same every time for one predecessor, so a repeated refresh can be answered without storing tokens. */
export const derivedToken = (
  at: Locator,
  key: string,
  kind: "access" | "refresh" | "jti",
  predecessor: string,
): string => prefix(at) + keyedHash(key, kind, predecessor);

export function locatorOf(token: string): Locator | undefined {
  const [, grantId, serial] = token.match(FORMAT) ?? [];
  return grantId && serial
    ? { grantId: Number.parseInt(grantId, 36), serial: Number.parseInt(serial, 36) }
    : undefined;
}
