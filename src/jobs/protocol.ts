// What a worker process and its parent say to each other.
import { asStorageFault } from "../db/write-queue";
import { messageOf, OperatorError, Unavailable } from "../errors";
import { type Check, Rejection } from "../saml/rejection";

export const WORKER_COMMAND = "internal-worker";

export type WorkerKind = "saml" | "database";

export interface Call {
  name: string;
  args: unknown[];
}

type SentError =
  | { type: "rejection"; message: string; check: Check; clockOffset?: number }
  | { type: "operator"; message: string; kind: OperatorError["kind"] }
  | { type: "unavailable" | "unexpected"; message: string };

export type Reply = { ready: true } | { progress: string } | { value: unknown } | { error: SentError };

export function packError(thrown: unknown): SentError {
  const error = asStorageFault(thrown) ?? thrown;
  const message = messageOf(error);
  if (error instanceof Rejection) {
    return { type: "rejection", message, check: error.check, clockOffset: error.clockOffset };
  }
  if (error instanceof OperatorError) return { type: "operator", message, kind: error.kind };
  return { type: error instanceof Unavailable ? "unavailable" : "unexpected", message };
}

export function unpackError(error: SentError): Error {
  if (error.type === "rejection") return new Rejection(error.check, error.message, error.clockOffset);
  if (error.type === "operator") return new OperatorError(error.message, error.kind);
  return error.type === "unavailable" ? new Unavailable(error.message) : new Error(error.message);
}
