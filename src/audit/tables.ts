import { index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { json } from "../db/columns";
import type { Fix } from "../fix";

export const events = sqliteTable(
  "events",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    at: integer().notNull(),
    kind: text({ enum: ["sign_in", "sign_out", "failure", "change"] }).notNull(),
    code: text().notNull(),
    detail: text().notNull(),
    reference: text(),
    clientId: text(),
    idp: text(),
    person: text(),
    actor: text(),
    fix: json<Fix>(),
  },
  (table) => [
    index("events_kind").on(table.kind, table.at),
    // An index ends in the id, so this one gives a kind's newest events without sorting them all.
    index("events_kind_id").on(table.kind),
    index("events_reference").on(table.reference),
    index("events_person").on(table.person),
  ],
);

/** How much each app and school is used. It holds nothing about a person, so it outlasts events and erasing. */
export const dailyTotals = sqliteTable(
  "daily_totals",
  {
    /** Days since 1970, in UTC. */
    day: integer().notNull(),
    /** Empty, like `idp`, for a failure that came before it was known. */
    clientId: text().notNull(),
    idp: text().notNull(),
    signIns: integer().notNull(),
    failures: integer().notNull(),
  },
  (table) => [primaryKey({ columns: [table.day, table.clientId, table.idp] })],
);
