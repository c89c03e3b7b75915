import type { Static } from "@sinclair/typebox";
import { type AuditEvent, type EventKind, eventBatches, findEvents } from "../../audit/store";
import type { Context } from "../../context";
import { findIdp } from "../../federation/directory-store";
import { schoolName } from "../../federation/school-name";
import { findClient } from "../../oidc/clients/client-store";
import { isoTime } from "../../time";
import { type EventQuery, readFilter } from "./filter";
import type * as schemas from "./schemas";

export type EventView = Static<typeof schemas.EventView>;

export const EVENTS_PER_PAGE = 50;

export const eventView = ({
  id,
  at,
  kind,
  code,
  detail,
  reference,
  clientId,
  idp,
  actor,
  fix,
}: AuditEvent): EventView => ({
  id,
  time: isoTime(at),
  kind,
  code,
  detail,
  reference,
  client_id: clientId,
  idp,
  actor,
  action: fix,
});

/** The newest of one kind. */
export const listEvents = ({ db }: Context, { kind }: { kind: EventKind }): EventView[] =>
  findEvents(db, { kind, limit: EVENTS_PER_PAGE }).map(eventView);

/** The newest that match. Other requests are answered meanwhile. */
export async function searchEvents(context: Context, query: EventQuery, limit = EVENTS_PER_PAGE) {
  const found: AuditEvent[] = [];
  for await (const batch of eventBatches(context.db, readFilter(context, query))) {
    if (found.push(...batch) >= limit) break;
  }
  return found.slice(0, limit).map(eventView);
}

/** What the event's app and school are called, or their ids once they are removed. */
export function namesIn(context: Context, { client_id, idp }: EventView) {
  const school = idp && findIdp(context.db, idp);
  return {
    app: findClient(context.db, client_id)?.name ?? client_id,
    school: school ? schoolName(context, school) : idp,
  };
}
