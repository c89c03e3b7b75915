import { hashSecret } from "../../secrets";
import { HOUR, SECOND } from "../../time";
import type { Channel } from "./channels";
import type { Message } from "./message";

/** What one channel has yet to deliver, in order. */
export interface Outbox {
  waiting: Message[];
  /** `address` is a hash of the settings that failed. */
  failure?: { cause: string; count: number; at: number; address: string };
  /** Which recipients the latest mail did not reach. */
  refusal?: { cause: string; address: string };
}

const MAX_WAITING = 20;

const pauseAfter = (failures: number) => Math.min(5 * SECOND * 2 ** failures, HOUR / 4);

/** A receiver that is long gone gets the newest messages when it comes back. */
export function enqueue(outbox: Outbox, message: Message): void {
  outbox.waiting = [...outbox.waiting, message].slice(-MAX_WAITING);
}

/** Corrected settings are tried at once. */
function isResting({ failure }: Outbox, address: string, now: number): boolean {
  return failure?.address === address && Math.abs(now - failure.at) < pauseAfter(failure.count);
}

/** Tries the oldest message if it is time to, and says what came of that. */
export async function sendNext(outbox: Outbox, channel: Channel, now: number) {
  const [message] = outbox.waiting;
  const address = hashSecret(channel.address);
  if (!message || isResting(outbox, address, now)) return;
  const { delivered, cause } = await channel.send(message);
  const count = outbox.failure?.address === address ? outbox.failure.count + 1 : 1;
  outbox.failure = cause && !delivered ? { cause, count, at: now, address } : undefined;
  outbox.refusal = cause && delivered ? { cause, address } : undefined;
  if (delivered) outbox.waiting.shift();
  return { message, delivered, cause };
}
