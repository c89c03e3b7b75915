import { OperatorError } from "../../../errors";
import { findSchools } from "../../../federation/directory-store";
import { schoolName } from "../../../federation/school-name";
import { pick } from "../../../http/parameters";
import { settingsOf } from "../../../instance/settings";
import { listClients } from "../../../oidc/clients/client-store";
import { EVENTS_PER_PAGE, searchEvents } from "../../../operations/activity/events";
import type { EventQuery as Query } from "../../../operations/activity/filter";
import { EventQuery } from "../../../operations/activity/schemas";
import { EVENTS_FILE_DOC, eventsFile } from "../../api/events-file";
import { STATUS_BY_KIND } from "../../input";
import { useDesk } from "../frame/context";
import { type Desk, linkTo } from "../frame/desk";
import { Search, SelectField, TextField } from "../frame/forms";
import { Icon } from "../frame/icons";
import { consolePage, Refusal } from "../frame/layout";
import { Empty } from "../frame/parts";
import type { Section } from "../frame/screen";
import { EventTable, groupRepeats, KINDS } from "./event-table";

/** As many as one page reads, to group them. */
const MOST_EVENTS = 2000;
const MOST_SCHOOLS = 1000;

/** By name, with the chosen one also if it has been removed. */
const choices = (all: string, named: [string, string][], chosen?: string) =>
  new Map([
    ["", all],
    ...(chosen ? [[chosen, chosen] as const] : []),
    ...named.sort(([, a], [, b]) => a.localeCompare(b, "sv")),
  ]);

function Filters({ query }: { query: Query }) {
  const desk = useDesk();
  const { db } = desk.operator;
  const { client_id, idp, kind, from, to } = query;
  const apps = listClients(db).map(({ id, name }): [string, string] => [id, name]);
  const schools = findSchools(db, { inUse: true }, MOST_SCHOOLS).map((school): [string, string] => [
    school.entityId,
    schoolName(desk.operator, school),
  ]);
  const kinds = Object.entries(KINDS).map(([key, { label }]) => [
    key,
    key === "failure" ? "Failures and refusals" : `${label}s`,
  ]);
  return (
    <form class="filters" action={linkTo(desk, "/events")}>
      <SelectField
        name="client_id"
        label="App"
        value={client_id}
        options={choices("All apps", apps, client_id)}
      />
      <SelectField name="idp" label="School" value={idp} options={choices("All schools", schools, idp)} />
      <SelectField
        name="kind"
        label="Kind"
        value={kind}
        options={{ "": "All kinds", ...Object.fromEntries(kinds) }}
      />
      <TextField name="from" label="From (UTC)" type="date" value={from} />
      <TextField name="to" label="To (UTC)" type="date" value={to} />
      <button type="submit" class="quiet button">
        Filter
      </button>
    </form>
  );
}

/** As many events as fill one page when repeats are grouped, and where the next page starts. */
async function readPage(desk: Desk, query: Query) {
  const events = await searchEvents(desk.operator, query, MOST_EVENTS + 1);
  const firstLeftOut = groupRepeats(events)[EVENTS_PER_PAGE]?.[0] ?? events[MOST_EVENTS];
  const shown = events.filter(({ id }) => id > (firstLeftOut?.id ?? 0));
  return { groups: groupRepeats(shown), before: firstLeftOut && String(firstLeftOut.id + 1) };
}

function Results({ query, groups, before }: { query: Query } & Awaited<ReturnType<typeof readPage>>) {
  const desk = useDesk();
  const isFiltered = Object.values(query).some(Boolean);
  const nothing = query.reference
    ? "No event has that code. Check the spelling. " +
      "If the database could not be written at the time, the code is only in the server's log."
    : "No events match.";
  return (
    <>
      {groups.length > 0 ? (
        <EventTable groups={groups} isOpen={Boolean(query.reference)} />
      ) : (
        <Empty>{nothing}</Empty>
      )}
      {(before || isFiltered) && (
        <div class="buttons">
          {before && (
            <a class="quiet button" href={linkTo(desk, "/events", { ...query, before })}>
              Older events
            </a>
          )}
          {isFiltered && (
            <a class="quiet button" href={linkTo(desk, "/events")}>
              Show all
            </a>
          )}
        </div>
      )}
    </>
  );
}

/** A wrong filter is explained under the fields, which keep what was chosen. */
async function resultsFor(desk: Desk, query: Query) {
  try {
    return { status: 200, results: <Results query={query} {...(await readPage(desk, query))} /> };
  } catch (error) {
    if (!(error instanceof OperatorError)) throw error;
    return { status: STATUS_BY_KIND[error.kind], results: <Refusal message={error.message} /> };
  }
}

async function eventsPage(desk: Desk): Promise<Response> {
  const given = pick(EventQuery, desk.query);
  const query: Query = given.reference ? { reference: given.reference } : given;
  const { status, results } = await resultsFor(desk, query);
  const days = settingsOf(desk.operator.db).audit_retention_days;
  return consolePage(
    desk,
    {
      section: "Events",
      title: "Events",
      lead: `Kept for ${days} days. They hold no pupil's name or other details.`,
      isWide: true,
      status,
      actions: (
        <a class="quiet button" href={linkTo(desk, "/events.csv", { ...query, before: undefined })}>
          <Icon name="download" /> Export for Excel (CSV)
        </a>
      ),
    },
    <>
      <div class="card">
        <Search action="/events" name="reference" label="Reference code from an error page" />
      </div>
      <div class="card">
        <Filters query={query} />
        {results}
      </div>
    </>,
  );
}

export const events: Section = {
  screens: [
    {
      path: "/events",
      id: "consoleEvents",
      summary: "Read the audit trail",
      role: "helpdesk",
      query: EventQuery,
      render: eventsPage,
    },
    {
      path: "/events.csv",
      id: "consoleExportEvents",
      summary: "Export the audit trail",
      role: "helpdesk",
      query: EventQuery,
      file: EVENTS_FILE_DOC,
      render: ({ operator, query }) => eventsFile(operator, pick(EventQuery, query)),
    },
  ],
  actions: [],
};
