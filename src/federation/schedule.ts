import { DAY, HOUR, MINUTE } from "../time";
import type { Source } from "./source-store";

const SHORTEST_INTERVAL = 5000;
const DEFAULT_INTERVAL = HOUR;
const LONGEST_BACKOFF = HOUR;

/** As often as `cacheDuration` asks, at least daily, and well before the copy expires. */
export function nextRefresh(source: Pick<Source, "cacheDuration" | "validUntil">, now: number): number {
  const beforeExpiry = source.validUntil === null ? DAY : (source.validUntil - now) / 2;
  const interval = Math.min(source.cacheDuration ?? DEFAULT_INTERVAL, beforeExpiry, DAY);
  return now + Math.round(Math.max(interval, SHORTEST_INTERVAL));
}

/** After 1, 2, 4 … minutes, up to an hour. A feed that asks to be fetched more often starts from that. */
export function nextAttempt(source: Pick<Source, "cacheDuration" | "failures">, now: number): number {
  const first = Math.max(Math.min(source.cacheDuration ?? MINUTE, MINUTE), SHORTEST_INTERVAL);
  return now + Math.min(first * 2 ** source.failures, LONGEST_BACKOFF);
}
