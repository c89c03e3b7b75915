import { sql } from "drizzle-orm";
import { index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { flag, json, list } from "../db/columns";
import type { Fix } from "../fix";
import type { AttributeName } from "../identity/attributes";
import type { Role } from "../identity/roles";
import type { Scope } from "../identity/scopes";
import type { SubjectSource } from "../identity/subject";
import type { IdpDescriptor, LocalizedText } from "../saml/types";
import type { ProductId } from "./products";

/** Where metadata comes from: one directly added IdP, or a federation's feed. */
export const sources = sqliteTable("sources", {
  id: integer().primaryKey({ autoIncrement: true }),
  kind: text({ enum: ["idp", "federation"] }).notNull(),
  name: text().notNull(),
  /** A URL or file to refresh from. */
  location: text(),
  certificates: list(),
  only: list(),
  allowSha1: flag(),
  etag: text(),
  lastModified: text(),
  publishedAt: integer(),
  validUntil: integer(),
  cacheDuration: integer(),
  refreshedAt: integer().notNull(),
  nextRefreshAt: integer(),
  failures: integer().notNull().default(0),
  lastError: text(),
  warnings: list(),
  lastFix: json<Fix | null>(),
  /** Which edition of our reader made its entries. */
  readerEdition: integer().notNull().default(0),
  waitingDomains: json<Scope[]>().notNull().default(sql`'[]'`),
});

/** What each source says about each IdP. Of the entries for one IdP, the lowest rank counts. */
export const idpEntries = sqliteTable(
  "idp_entries",
  {
    entityId: text().notNull(),
    /** 0 when added directly, else the order in which feeds came to list it. */
    rank: integer().notNull(),
    sourceId: integer()
      .notNull()
      .references(() => sources.id, { onDelete: "cascade" }),
    /** Set only where it differs from the source's own, so that a daily new feed rewrites few rows. */
    validUntil: integer(),
    names: json<LocalizedText>().notNull(),
    searchText: text().notNull(),
    fingerprint: text().notNull(),
    descriptor: json<IdpDescriptor>().notNull(),
    hidden: flag(),
  },
  (table) => [
    primaryKey({ columns: [table.entityId, table.rank] }),
    // Covers the school search, which then never reads the certificates.
    index("idp_entries_search").on(
      table.sourceId,
      table.entityId,
      table.rank,
      table.validUntil,
      table.searchText,
      table.names,
    ),
    index("idp_entries_hidden").on(table.hidden, table.entityId, table.rank),
  ],
);

/** What the operator set, and what sign-ins showed. It outlives the IdP's metadata. */
export const idpSettings = sqliteTable("idp_settings", {
  entityId: text().primaryKey(),
  name: text(),
  scopes: list().$default(() => []),
  attributeNames: json<[sentName: string, attribute: AttributeName][]>()
    .notNull()
    .$default(() => []),
  subjectSource: text().$type<SubjectSource>(),
  allowSha1: flag(),
  blocked: flag(),
  clockOffset: integer(),
  trustEmail: flag(),
  roleGroups: json<[group: string, role: Role][]>().notNull().default(sql`'[]'`),
  assuranceAttribute: flag(),
  /** The entity ID that the school had first, if this IdP has replaced another. */
  formerEntityId: text(),
  /** The IdP that took over its people. While this is set, it signs nobody in. */
  replacedBy: text(),
  /** These three are null unless the operator overrules what the metadata and the product imply. */
  product: text().$type<ProductId>(),
  signOutUrl: text(),
  doubtQuickAnswers: integer({ mode: "boolean" }),
  groupSeparator: text(),
  /** Each attribute that it has sent, and whether only with object IDs as values. Null until it has answered. */
  sentNames: json<[name: string, kind: "ids" | "text"][]>(),
});
