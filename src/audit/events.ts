import type { Context } from "../context";
import { messageOf } from "../errors";
import { randomText } from "../secrets";
import { type AuditEvent, insertEvent } from "./store";
import { addToTotals, dayOf } from "./totals-store";

/** `detail` is for the operator. It never holds a token, a secret or an attribute value. */
export type NewEvent = Pick<AuditEvent, "kind" | "code" | "detail"> &
  Partial<Pick<AuditEvent, "reference" | "clientId" | "idp" | "person" | "actor" | "fix">>;

export type Failure = Omit<NewEvent, "kind">;

/** Easy to read aloud: no vowels, and nothing that looks like another character. */
export const newReference = (): string => randomText(8, "23456789BCDFGHJKMNPQRTVWX").replace(/^..../, "$&-");

const INTENDED_REFUSALS = new Map([
  ["access_refused", "Rule applied"],
  ["person_blocked", "Block applied"],
  ["app_paused", "Pause applied"],
]);

/** What to call a `failure` event that is the operator's own choice at work. Undefined for any other. */
export const intendedRefusal = (code: string): string | undefined => INTENDED_REFUSALS.get(code);

const MAX_DETAIL = 2000;

export function logEvent(context: Context, event: NewEvent): void {
  const { kind, code, detail, reference, clientId, idp, actor } = event;
  const fields = { code, detail, reference, client_id: clientId, idp, actor };
  context.log(kind === "failure" ? "warn" : "info", kind, fields);
}

function storeEvent(context: Context, event: NewEvent): void {
  const { kind, code, reference = null, clientId = null, idp = null, person = null, actor = null } = event;
  const detail = event.detail.slice(0, MAX_DETAIL);
  const at = context.clock();
  insertEvent(context.db, {
    at,
    kind,
    code,
    detail,
    reference,
    clientId,
    idp,
    person,
    actor,
    fix: event.fix ?? null,
  });
  if (kind !== "sign_in" && kind !== "failure") return;
  const [signIns, failures] = kind === "sign_in" ? [1, 0] : [0, intendedRefusal(code) ? 0 : 1];
  addToTotals(context.db, { day: dayOf(at), clientId: clientId ?? "", idp: idp ?? "", signIns, failures });
}

/** Inside a write: the event is stored and logged if, and only if, that write is committed. */
export function recordEvent(context: Context, event: NewEvent): void {
  storeEvent(context, event);
  context.db.afterCommit(() => logEvent(context, event));
}

/** Outside a write. It logs first and never throws, since the failure may be the database itself. */
export async function recordFailure(context: Context, failure: Failure): Promise<void> {
  const event: NewEvent = { kind: "failure", ...failure };
  logEvent(context, event);
  try {
    await context.db.write(() => storeEvent(context, event));
  } catch (error) {
    context.log("error", "event_not_stored", { reference: event.reference, detail: messageOf(error) });
  }
}
