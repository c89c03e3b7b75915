import { sqliteTable, text } from "drizzle-orm/sqlite-core";
import { flag } from "../db/columns";

export const ownClaims = sqliteTable("own_claims", {
  name: text().primaryKey(),
  attribute: text().notNull(),
  scope: text().notNull(),
  isList: flag(),
  separator: text(),
});
