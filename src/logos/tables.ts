import { blob, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { owningClient } from "../oidc/clients/tables";

export const logos = sqliteTable("logos", {
  /** Null for the service's own. */
  clientId: owningClient().unique(),
  /** Made from the content, so that browsers can keep a logo for ever and still see a new one at once. */
  fileName: text().notNull(),
  png: blob({ mode: "buffer" }).notNull(),
});
