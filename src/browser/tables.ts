import { index, integer, sqliteTable, text, uniqueIndex } from "drizzle-orm/sqlite-core";
import { flag } from "../db/columns";

/** Who holds a browser, or who left it. Deleting a row is always safe: its browser then counts as left by anyone. */
export const browsers = sqliteTable(
  "browsers",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    keyHash: text().notNull(),
    isHeld: flag(),
    /** Null, like `idp`, where anyone may be the one who left. */
    person: text(),
    idp: text(),
    /** Another school than `idp` may remember someone in this browser. */
    hasOtherSchools: flag(),
    sweepAt: integer().notNull(),
  },
  (table) => [
    uniqueIndex("browsers_key").on(table.keyHash),
    index("browsers_person").on(table.person),
    index("browsers_sweep").on(table.sweepAt),
  ],
);

/** The `sid`s of a holder's session that has been swept, so that an old ID token can still end their hold. */
export const browserSids = sqliteTable(
  "browser_sids",
  {
    sid: text().primaryKey(),
    browserId: integer()
      .notNull()
      .references(() => browsers.id, { onDelete: "cascade" }),
  },
  (table) => [index("browser_sids_browser").on(table.browserId)],
);
