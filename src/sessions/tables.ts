import { sql } from "drizzle-orm";
import { index, integer, sqliteTable, text, uniqueIndex } from "drizzle-orm/sqlite-core";
import { addedList, flag, json, list } from "../db/columns";
import type { Facts } from "../identity/access/admission";
import type { Claims } from "../identity/claims";
import { owningClient } from "../oidc/clients/tables";
import type { NameId } from "../saml/types";

/** After `expiresAt` a session signs nobody in. It stays, without claims, so sign-out can find its grants. */
export const sessions = sqliteTable(
  "sessions",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    cookieHash: text().notNull(),
    idp: text().notNull(),
    person: text().notNull(),
    claims: json<Claims>().notNull(),
    /** Empty but in a session from an older format. See carry-over.ts. */
    keptFor: json<string[]>("scopes").notNull(),
    authTime: integer().notNull(),
    acr: text(),
    nameId: json<NameId>(),
    nameIdHash: text(),
    sessionIndex: text(),
    expiresAt: integer().notNull(),
    sweepAt: integer().notNull(),
    facts: json<Facts>().notNull().default(sql`'{}'`),
    /** From eduPersonAssurance, at a school where that may meet a required context. */
    assurances: addedList(),
    /** A link chose the school, and the person has not yet said that the session is theirs. */
    isUnconfirmed: flag(),
    /** Null, like `browserId`, in a session from an older format. */
    settingsVersion: integer(),
    /** The browser's row may be gone. */
    browserId: integer(),
  },
  (table) => [
    uniqueIndex("sessions_cookie").on(table.cookieHash),
    index("sessions_person").on(table.person),
    index("sessions_name_id").on(table.nameIdHash),
    index("sessions_session_index").on(table.sessionIndex),
    index("sessions_browser").on(table.browserId),
    index("sessions_sweep").on(table.sweepAt),
  ],
);

/** The apps that a session signed in to. Each has its own `sid`, so apps cannot link a pupil by it. */
export const sessionApps = sqliteTable(
  "session_apps",
  {
    sid: text().primaryKey(),
    sessionId: integer()
      .notNull()
      .references(() => sessions.id, { onDelete: "cascade" }),
    clientId: owningClient().notNull(),
    sub: text().notNull(),
  },
  (table) => [uniqueIndex("session_apps_session").on(table.sessionId, table.clientId)],
);

/** Logout requests from schools, kept for as long as an assertion that they end could still be used. */
export const schoolLogouts = sqliteTable(
  "school_logouts",
  {
    idp: text().notNull(),
    nameIdHash: text().notNull(),
    /** Empty means all of the person's sessions. */
    sessionIndexes: list(),
    /** By the IdP's clock. */
    issuedAt: integer().notNull(),
    sweepAt: integer().notNull(),
  },
  (table) => [index("school_logouts_idp").on(table.idp)],
);
