import { MINUTE } from "../time";

const MAX_KEYS = 100_000;

/** Counts what each key spends in the current minute. */
export class RateLimit {
  private readonly spent = new Map<string, number>();
  private windowStart = 0;

  allows(key: string, limit: number, now: number, cost = 1): boolean {
    if (Math.abs(now - this.windowStart) >= MINUTE || this.spent.size >= MAX_KEYS) {
      this.spent.clear();
      this.windowStart = now;
    }
    const total = (this.spent.get(key) ?? 0) + cost;
    if (total > limit) return false;
    this.spent.set(key, total);
    return true;
  }
}
