import type { Command } from "commander";
import { intendedRefusal } from "../audit/events";
import { EVENT_KINDS } from "../audit/store";
import { OperatorError } from "../errors";
import { noLog } from "../log";
import { EVENTS_PER_PAGE, type EventView, searchEvents } from "../operations/activity/events";
import type { EventQuery } from "../operations/activity/filter";
import { type Activity, showActivity } from "../operations/activity/usage";
import { withCommand } from "../operations/fix-command";
import { table } from "./output";
import { openData, run } from "./run";

export const describeEvents = (events: EventView[]) =>
  events
    .map(({ time, code, reference, client_id, idp, actor, detail, action }) => {
      const heading = [time, code, intendedRefusal(code), reference, client_id, idp, actor]
        .filter(Boolean)
        .join("  ");
      return `${heading}\n    ${withCommand(detail, action, "\n    ")}`;
    })
    .join("\n") || "No events match.";

const describePage = (events: EventView[]) =>
  describeEvents(events) +
  (events.length === EVENTS_PER_PAGE ? `\n\nFor older ones, add: --before ${events.at(-1)?.id}` : "");

const describeActivity = (days: Activity) =>
  table([
    ["DAY (UTC)", "SIGN-INS", "FAILURES"],
    ...days.map(({ day, sign_ins, failures }) => [day, sign_ins, failures]),
  ]);

async function printCsv(command: Command, query: EventQuery): Promise<void> {
  if (command.optsWithGlobals().json) throw new OperatorError("Give either --csv or --json, not both.");
  const { eventsAsCsv } = await import("../operations/activity/csv");
  const db = openData(command);
  try {
    for await (const part of eventsAsCsv({ db, clock: Date.now, log: noLog }, query))
      await Bun.stdout.write(part);
  } finally {
    db.close();
  }
}

const EVENTS_HELP = `
Events are kept for audit_retention_days. Anyone can cause a failure, so only the newest 100,000
are kept, and at most 600 a minute from one address. The server's log has them all. A refusal by
a rule, a block or a pause has the kind failure too, but "activity" does not count it as one.

The CSV is for Excel with Swedish settings: semicolons, and UTF-8 with a byte order mark. Text
that could be run as a formula gets an apostrophe in front.`;

const forAppOrSchool = (command: Command) =>
  command
    .option("--client <app>", "only for the app with this id or name")
    .option("--idp <school>", "only for the school with this entity ID or name");

export function addEventCommands(program: Command): void {
  forAppOrSchool(program.command("events [reference]"))
    .description("show recent events, or the one with a reference code from an error page")
    .option("--kind <kind>", EVENT_KINDS.join(", "))
    .option("--from <date>", "the first day, such as 2027-01-31 (UTC)")
    .option("--to <date>", "the last day")
    .option("--before <id>", "only events older than this one")
    .option("--csv", "print every event that matches, for a spreadsheet")
    .addHelpText("after", EVENTS_HELP)
    .action((reference, { client, csv, ...filters }, command) => {
      const query = { ...filters, reference, client_id: client };
      return csv
        ? printCsv(command, query)
        : run(command, (operator) => searchEvents(operator, query), describePage);
    });

  forAppOrSchool(program.command("activity"))
    .description("count sign-ins and failures for each day; erasing a person does not change these")
    .option("--days <n>", "how many days, up to 400", "14")
    .action(({ client, idp, days }, command) =>
      run(command, (operator) => showActivity(operator, { client_id: client, idp, days }), describeActivity),
    );
}
