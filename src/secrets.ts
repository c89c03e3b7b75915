import { randomBytes, randomInt, timingSafeEqual } from "node:crypto";

/** 256 random bits. */
export const newSecret = (): string => randomBytes(32).toString("base64url");

export const hashSecret = (secret: string): string => Bun.CryptoHasher.hash("sha256", secret, "base64url");

const HASH_LENGTH = 43;

/** Reused, because making a buffer costs more than the hash does. */
const [actual, expected] = [Buffer.alloc(HASH_LENGTH), Buffer.alloc(HASH_LENGTH)];

export function matchesHash(secret: string, hash: string | null): boolean {
  actual.write(hashSecret(secret));
  return (
    hash?.length === HASH_LENGTH && expected.write(hash) === HASH_LENGTH && timingSafeEqual(actual, expected)
  );
}

/** HMAC-SHA256. JSON keeps the parts apart, so ("ab", "c") differs from ("a", "bc"). */
export const keyedHash = (key: string, ...parts: string[]): string =>
  new Bun.CryptoHasher("sha256", key).update(JSON.stringify(parts)).digest("base64url");

export const randomText = (length: number, alphabet = "abcdefghijklmnopqrstuvwxyz0123456789"): string =>
  Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join("");
