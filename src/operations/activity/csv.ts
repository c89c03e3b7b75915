import { stringify } from "csv-stringify/sync";
import { type EventFilter, eventBatches } from "../../audit/store";
import type { Context } from "../../context";
import { type EventView, eventView, namesIn } from "./events";
import { type EventQuery, readFilter } from "./filter";

const HEADINGS = [
  "Time (UTC)",
  "Kind",
  "Code",
  "What happened",
  "App",
  "School",
  "By",
  "Reference",
  "Client id",
  "Entity ID",
];

/** Excel with Swedish settings divides at semicolons, and needs the byte order mark to read å, ä and ö. */
const FOR_EXCEL = { delimiter: ";", record_delimiter: "windows", quoted: true } as const;

/**
 * An apostrophe keeps a spreadsheet from running text as a formula. The library's own escaping guards only a
 * cell's first character, but a program that divides at commas instead starts a new cell after each of them.
 */
export const inertCell = (text: string | null): string =>
  (text ?? "")
    .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, " ")
    .replace(/(?<=^|[,;])(?=[\s"]*[-=+@－＝＋＠])/g, "'");

function row(context: Context, event: EventView): string[] {
  const { time, kind, code, detail, actor, reference, client_id, idp } = event;
  const { app, school } = namesIn(context, event);
  const when = time.slice(0, 19).replace("T", " ");
  return [when, kind, code, detail, app, school, actor, reference, client_id, idp].map(inertCell);
}

async function* parts(context: Context, filter: EventFilter): AsyncGenerator<string> {
  yield stringify([HEADINGS], { ...FOR_EXCEL, bom: true });
  for await (const batch of eventBatches(context.db, filter)) {
    const rows = batch.map((event) => row(context, eventView(event)));
    yield stringify(rows, FOR_EXCEL);
  }
}

/** Every event that matches, the newest first. A wrong filter is refused before the first part. */
export const eventsAsCsv = (context: Context, query: EventQuery): AsyncGenerator<string> =>
  parts(context, readFilter(context, query));
