import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { flag, list } from "../db/columns";
import { owningClient } from "../oidc/clients/tables";

export const signOuts = sqliteTable("sign_outs", {
  id: text().primaryKey(),
  idp: text().notNull(),
  requestId: text().notNull(),
  clientId: owningClient(),
  returnTo: text(),
  locales: list(),
  sweepAt: integer().notNull(),
  /** Some app could not be told, which the last page must say whatever the school answers. */
  missedApps: flag(),
  /** A school may answer Success for a name that it does not know, so that proves nothing then. */
  isNameMadeUp: flag(),
});
