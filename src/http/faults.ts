import { newReference } from "../audit/events";
import type { Context } from "../context";
import { asStorageFault } from "../db/write-queue";
import { messageOf, Unavailable } from "../errors";

/** Logs a failure that is the server's and not the caller's. It is not stored: storage may be what failed. */
export function reportFault({ log }: Context, thrown: unknown): { reference: string; isTemporary: boolean } {
  const error = asStorageFault(thrown) ?? thrown;
  const reference = newReference();
  const isTemporary = error instanceof Unavailable;
  const stack = !isTemporary && error instanceof Error ? error.stack : undefined;
  log("error", isTemporary ? "unavailable" : "unexpected_error", {
    reference,
    detail: messageOf(error),
    stack,
  });
  return { reference, isTemporary };
}
