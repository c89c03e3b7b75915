import { index, integer, primaryKey, sqliteTable, text, uniqueIndex } from "drizzle-orm/sqlite-core";
import { addedList, json, list } from "../db/columns";
import type { IdpSettings } from "../federation/directory-store";
import type { LastingKind, SubjectSource } from "../identity/subject";

/** Someone needs a record only when their name alone does not say who they are. */
export const people = sqliteTable(
  "people",
  {
    person: text().primaryKey(),
    /** The school, by the name that it keeps when it changes IdP. */
    realm: text().notNull(),
    /** A keyed hash of the identifier that the school never gives to anyone else. */
    lasting: text(),
  },
  (table) => [uniqueIndex("people_lasting").on(table.lasting)],
);

/** Who holds each name: a value of the school's subject source, as a keyed hash. */
export const names = sqliteTable(
  "names",
  {
    name: text().primaryKey(),
    realm: text().notNull(),
    /** How many times the school had changed its subject source when this was a name. */
    era: integer().notNull(),
    /** Null after a rename or a retirement. Whoever brings the name next is a new person. */
    person: text(),
    /** How many times it has been given up. */
    turn: integer().notNull(),
    /** Who has left it, by the operator's word. Even their own account then brings a new person with it. */
    retiredFrom: text(),
  },
  (table) => [uniqueIndex("names_person").on(table.person)],
);

/** Where a school's names were read from, and until when that still finds people. */
export interface FormerSource extends Pick<IdpSettings, "attributeNames"> {
  source: SubjectSource;
  until: number;
}

export const realms = sqliteTable("realms", {
  realm: text().primaryKey(),
  /** The first kind that the school was seen to send. */
  lastingKind: text().$type<LastingKind>(),
  /** One for each earlier era. */
  formerSources: json<FormerSource[]>().notNull(),
});

/** The latest account that was refused for bringing someone else's name. All but `realm` are keyed hashes. */
export const mismatches = sqliteTable("mismatches", {
  name: text().primaryKey(),
  realm: text().notNull(),
  holder: text().notNull(),
  lasting: text().notNull(),
  aliases: list(),
  seenAt: integer().notNull(),
  sweepAt: integer().notNull(),
});

/** Keyed hashes of the identifiers that a school knows a person by, for the operator to find them with. */
export const aliases = sqliteTable(
  "aliases",
  {
    alias: text().notNull(),
    person: text().notNull(),
    idp: text().notNull(),
    sweepAt: integer().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.alias, table.person] }),
    index("aliases_person").on(table.person),
    index("aliases_sweep").on(table.sweepAt),
  ],
);

/** Who may not sign in. A blocked person has a row for each identifier that finds them. */
export const blocks = sqliteTable(
  "blocks",
  {
    alias: text().notNull(),
    /** Null if nobody had signed in with the identifier. The row then waits, and stops whoever brings it. */
    person: text(),
    /** Null for every school. */
    realm: text(),
    createdAt: integer().notNull(),
    /** Shared by the rows that stem from one order to block. */
    entry: text().notNull().default(""),
    /** The identifier and the note as the operator typed them. Erasing the person removes both. */
    label: text(),
    note: text(),
    /** Realms where the person whom a waiting row was meant for has left the identifier to someone else. */
    spentIn: addedList(),
  },
  (table) => [index("blocks_alias").on(table.alias), index("blocks_person").on(table.person, table.alias)],
);
