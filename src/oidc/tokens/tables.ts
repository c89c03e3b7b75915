import { index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { json, list } from "../../db/columns";
import type { Facts } from "../../identity/access/admission";
import type { Claims } from "../../identity/claims";
import { owningClient } from "../clients/tables";

/** Claims that the `claims` parameter asked for, by place. */
export interface NamedClaims {
  idToken: string[];
  userInfo: string[];
}

/** What is stored of one answer of the token endpoint. */
export interface TokenSet {
  serial: number;
  scope: string;
  issuedAt: number;
  /** Null once revoked. */
  accessHash: string | null;
  accessExpiresAt: number;
  refreshHash: string | null;
  refreshExpiresAt: number;
}

/** What the token request must match. */
export interface CodeBinding {
  redirectUri: string;
  codeChallenge?: string;
  nonce?: string;
  expiresAt: number;
}

/** One sign-in to one app, or one token of a service client, which has no person. */
export const grants = sqliteTable(
  "grants",
  {
    id: integer().primaryKey(),
    clientId: owningClient().notNull(),
    scopes: list(),
    sessionId: integer(),
    idp: text(),
    person: text(),
    sub: text().notNull(),
    sid: text(),
    claims: json<Claims>().notNull(),
    authTime: integer(),
    acr: text(),
    codeHash: text(),
    /** Null once the code is used. */
    codeBinding: json<CodeBinding>(),
    /** The newest, here and not with the earlier ones, so that using a token reads one page of the file. */
    tokens: json<TokenSet>(),
    createdAt: integer().notNull(),
    sweepAt: integer().notNull(),
    /** Once the code is used: a hash of what its request had to match, to tell a valid replay from any other. */
    spentCode: text(),
    namedClaims: json<NamedClaims>(),
    /** What the app's access rules looked at. The app never gets it. */
    facts: json<Facts>(),
  },
  (table) => [
    index("grants_session").on(table.sessionId),
    index("grants_person").on(table.person),
    index("grants_idp").on(table.idp),
    index("grants_sweep").on(table.sweepAt),
  ],
);

/** Tokens that a refresh has replaced. WITHOUT ROWID in the migration, so a grant's rows lie together. */
export const earlierTokens = sqliteTable(
  "earlier_tokens",
  {
    grantId: integer()
      .notNull()
      .references(() => grants.id, { onDelete: "cascade" }),
    serial: integer().notNull(),
    tokens: json<TokenSet>().notNull(),
  },
  (table) => [primaryKey({ columns: [table.grantId, table.serial] })],
);
