import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { addedList, flag, list } from "../../db/columns";

export const clients = sqliteTable("clients", {
  id: text().primaryKey(),
  name: text().notNull(),
  type: text({ enum: ["native", "web", "service"] }).notNull(),
  secretHash: text(),
  redirectUris: list(),
  postLogoutUris: list(),
  backchannelLogoutUri: text(),
  origins: list(),
  scopes: list(),
  requirePkce: flag(),
  sector: text(),
  /** Empty means every school. */
  idps: list(),
  /** Empty means every app. */
  introspects: list(),
  requiredAcr: list(),
  alwaysAuthenticate: flag(),
  claimsInIdToken: flag(),
  refreshIdleDays: integer().notNull(),
  refreshMaxDays: integer().notNull(),
  createdAt: integer().notNull(),
  frontchannelLogoutUri: text(),
  launchUri: text(),
  standIns: flag(),
  /** Empty means everyone. */
  accessRules: addedList(),
  /** Empty means every group. */
  groupPatterns: addedList(),
  withheldClaims: addedList(),
  paused: flag(),
  accessTokenFormat: text({ enum: ["opaque", "jwt"] })
    .notNull()
    .default("opaque"),
  audience: text(),
  /** The preset that it was registered from, if any. */
  preset: text(),
});

export const owningClient = () => text().references(() => clients.id, { onDelete: "cascade" });

/** Replaced secrets that go on working for a while, so that the app is not down until it has the new one. */
export const oldSecrets = sqliteTable("old_secrets", {
  hash: text().primaryKey(),
  clientId: owningClient().notNull(),
  expiresAt: integer().notNull(),
  lastUsedAt: integer(),
});
