import { randomBytes, randomInt, timingSafeEqual } from "node:crypto";

/** 256 random bits. */
export const newSecret = (): string => randomBytes(32).toString("base64url");

export const hashSecret = (secret: string): string => Bun.CryptoHasher.hash("sha256", secret, "base64url");

export function matchesHash(secret: string, hash: string | null): boolean {
  const actual = Buffer.from(hashSecret(secret));
  const expected = Buffer.from(hash ?? "");
  return actual.length === expected.length && timingSafeEqual(actual, expected);
}

/** HMAC-SHA256. JSON keeps the parts apart, so ("ab", "c") differs from ("a", "bc"). */
export const keyedHash = (key: string, ...parts: string[]): string =>
  new Bun.CryptoHasher("sha256", key).update(JSON.stringify(parts)).digest("base64url");

export const randomText = (length: number, alphabet = "abcdefghijklmnopqrstuvwxyz0123456789"): string =>
  Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join("");
