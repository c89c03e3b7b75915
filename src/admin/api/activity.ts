import { t } from "elysia";
import { searchEvents } from "../../operations/activity/events";
import { Activity, ActivityQuery, EventQuery, EventView } from "../../operations/activity/schemas";
import { showActivity } from "../../operations/activity/usage";
import { endpoint } from "./endpoint";
import { EVENTS_FILE_DOC, eventsFile } from "./events-file";

export const ACTIVITY = [
  endpoint({
    method: "GET",
    path: "/events",
    id: "listEvents",
    summary: "Read the audit trail",
    description: "The newest 50 events that match.",
    role: "helpdesk",
    query: EventQuery,
    result: t.Array(EventView),
    run: ({ operator, query }) => searchEvents(operator, query),
  }),
  endpoint({
    method: "GET",
    path: "/events.csv",
    id: "exportEvents",
    summary: "Export the audit trail",
    description: "For a spreadsheet.",
    role: "helpdesk",
    query: EventQuery,
    result: t.Unsafe<Response>(),
    file: EVENTS_FILE_DOC,
    run: ({ operator, query }) => eventsFile(operator, query),
  }),
  endpoint({
    method: "GET",
    path: "/activity",
    id: "showActivity",
    summary: "Count sign-ins and failures",
    description: "For each day. Erasing a person or old events does not change the counts.",
    role: "helpdesk",
    query: ActivityQuery,
    result: Activity,
    run: ({ operator, query }) => showActivity(operator, query),
  }),
];
