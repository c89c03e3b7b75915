import type { Static } from "@sinclair/typebox";
import { EVENT_KINDS, type EventFilter, type EventKind, findEvents } from "../../audit/store";
import { totalsByDay } from "../../audit/totals-store";
import type { Context } from "../../context";
import { quoted, refuseProblems } from "../../errors";
import { findIdp, realmOf } from "../../federation/directory-store";
import { findClient } from "../../oidc/clients/client-store";
import { DAY, isoTime } from "../../time";
import { appIdFor, requireClient } from "../apps/apps";
import { requireSchool } from "../schools/schools";
import type * as schemas from "./schemas";

export type EventQuery = Static<typeof schemas.EventQuery>;

/** As a pupil may have written it down: in any case, with or without the hyphen. */
const normalReference = (text: string) => text.toUpperCase().replace(/[\s-]/g, "").replace(/^..../, "$&-");

/** Undefined unless there is such a day: `Date` would read 30 February as a day in March. */
function startOfDay(day = ""): number | undefined {
  const start = Date.parse(`${day}T00:00:00Z`);
  return Number.isFinite(start) && isoTime(start).slice(0, 10) === day ? start : undefined;
}

/** An app or school that was removed still has its history, but a misspelt one must not look unused. */
export function readConcerning(context: Context, query: Pick<EventQuery, "client_id" | "idp">) {
  const { db } = context;
  // Far fewer rows than the events have, and any app or school with a history is in one of the two.
  const hasEvents = (filter: Pick<EventFilter, "clientId" | "idps">) =>
    findEvents(db, { ...filter, kind: "change", limit: 1 }).length > 0 ||
    totalsByDay(db, 0, filter).length > 0;
  const app = (typed: string) =>
    findClient(db, typed) || hasEvents({ clientId: typed })
      ? typed
      : requireClient(context, appIdFor(context, typed)).id;
  const school = (typed: string) => {
    if (!findIdp(db, typed) && hasEvents({ idps: [typed] })) return [typed];
    const idp = requireSchool(context, typed);
    // A school that has changed IdP keeps its history.
    return [idp.entityId, realmOf(idp)];
  };
  const { client_id, idp } = query;
  return { clientId: client_id ? app(client_id) : undefined, idps: idp ? school(idp) : undefined };
}

export function readFilter(context: Context, query: EventQuery): EventFilter {
  const { reference, kind, before, from, to } = query;
  const [firstDay, lastDay] = [startOfDay(from), startOfDay(to)];
  refuseProblems([
    kind &&
      !EVENT_KINDS.includes(kind as EventKind) &&
      `There are no ${quoted(kind)} events. The kinds are: ${EVENT_KINDS.join(", ")}.`,
    before && !/^[1-9]\d{0,14}$/.test(before) && "before must be the id of an event.",
    ...[from, to].map(
      (day) =>
        day && startOfDay(day) === undefined && `${quoted(day)} is not a date. Write it like 2027-01-31.`,
    ),
    (firstDay ?? -Infinity) > (lastDay ?? Infinity) && "The first day comes after the last day.",
  ]);
  return {
    ...readConcerning(context, query),
    kind: (kind as EventKind) || undefined,
    reference: reference && normalReference(reference),
    before: Number(before) || undefined,
    since: firstDay,
    until: lastDay === undefined ? undefined : lastDay + DAY,
  };
}
