import { sql } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { json } from "../../db/columns";
import { ADMIN_ROLES } from "./roles";

export const adminCredentials = sqliteTable("admin_credentials", {
  id: text().primaryKey(),
  kind: text({ enum: ["link", "session", "token", "invitation"] }).notNull(),
  secretHash: text().notNull().unique(),
  name: text().notNull(),
  role: text({ enum: ADMIN_ROLES }).notNull().default("admin"),
  /** The administrator whose it is, or who made it. Null if it stems from the command line. */
  adminId: text(),
  createdAt: integer().notNull(),
  expiresAt: integer(),
});

export interface Passkey {
  id: string;
  /** COSE, in base64url. */
  publicKey: string;
  counter: number;
  transports: string[];
  /** The public address's host when it was made. It works at no other. */
  host: string;
  createdAt: number;
  usedAt: number | null;
}

/** Those who have accepted an invitation. The name is the invitation's: nothing that the school sent is kept. */
export const admins = sqliteTable("admins", {
  id: text().primaryKey(),
  name: text().notNull(),
  role: text({ enum: ADMIN_ROLES }).notNull(),
  /** The school, by the name that it keeps when it changes IdP. */
  realm: text().notNull(),
  person: text().notNull().unique(),
  passkeys: json<Passkey[]>().notNull().default(sql`'[]'`),
  invitedBy: text(),
  createdAt: integer().notNull(),
  signedInAt: integer().notNull(),
});
