import type { AcmeRecord } from "../../../instance/https/acme-store";
import { DAY, HOUR, MINUTE } from "../../../time";
import { validityOf } from "../certificate";

/** The wait after the first failed attempt, the second, and so on. */
const PAUSES = [2 * MINUTE, 10 * MINUTE, 20 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR];

/** Let's Encrypt allows five failed validations an hour. */
const ATTEMPTS_PER_HOUR = 4;

const SHORT_LIFE = 10 * DAY;

/** With the time at which the authority suggests renewing, if it has. */
export type Advised = AcmeRecord & { suggestedAt?: number };

/** With a third of its life left, or half if it is short-lived, or earlier if the authority asks. */
export function renewalTime({ chain, obtainedAt, suggestedAt = Infinity }: Advised, now: number): number {
  if (!chain) return 0;
  const { validFrom, expiresAt } = validityOf(chain);
  const life = expiresAt - validFrom;
  const due = expiresAt - life / (life < SHORT_LIFE ? 2 : 3);
  // To a clock that is far ahead, every new certificate looks due at once.
  const own = obtainedAt !== null && obtainedAt <= now ? Math.max(due, obtainedAt + life / 3) : due;
  return Math.min(own, suggestedAt);
}

/** A restart skips the pause, since the operator may just have mended the cause. It skips no limit. */
export function nextAttempt(record: Advised, now: number, hasJustStarted: boolean): number {
  // Times in the future were written by a clock that has since been set back.
  const attempts = record.attempts.filter((time) => time <= now);
  const pause = hasJustStarted ? 0 : (PAUSES[attempts.length - 1] ?? 0);
  return Math.max(
    renewalTime(record, now),
    (attempts.at(-1) ?? 0) + pause,
    (attempts.at(-ATTEMPTS_PER_HOUR) ?? 0) + HOUR,
    (attempts.length > 0 && record.retryAfter) || 0,
  );
}

export const withAttempt = (record: AcmeRecord, now: number): AcmeRecord => ({
  ...record,
  attempts: [...record.attempts.filter((time) => time <= now), now].slice(-PAUSES.length),
  retryAfter: null,
});
