import { index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";

/** Keyed hashes of the identifiers that a school knows a person by. */
export const aliases = sqliteTable(
  "aliases",
  {
    alias: text().notNull(),
    person: text().notNull(),
    idp: text().notNull(),
    sweepAt: integer().notNull(),
  },
  (table) => [primaryKey({ columns: [table.alias, table.person] }), index("aliases_sweep").on(table.sweepAt)],
);

/** Who may not sign in, as keyed hashes. A blocked person has a row for each identifier that finds them. */
export const blocks = sqliteTable(
  "blocks",
  {
    alias: text().notNull(),
    /** Null if nobody had signed in with the identifier. The row then stops whoever brings it. */
    person: text(),
    /** The school, by the name that it keeps when it changes IdP. Null for every school. */
    realm: text(),
    createdAt: integer().notNull(),
  },
  (table) => [index("blocks_alias").on(table.alias), index("blocks_person").on(table.person, table.alias)],
);
