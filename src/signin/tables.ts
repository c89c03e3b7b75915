import { index, integer, sqliteTable, text, uniqueIndex } from "drizzle-orm/sqlite-core";
import { json } from "../db/columns";
import { owningClient } from "../oidc/clients/tables";
import type { Answer, Question, SignInRequest } from "./exchange";

export const signIns = sqliteTable(
  "sign_ins",
  {
    /** Advances by each row's size in KB, which lets the table be bounded without counting it. */
    position: integer().primaryKey(),
    id: text().notNull(),
    stage: text({ enum: ["choosing", "asked", "answered", "confirming", "refused", "finished"] }).notNull(),
    browserHash: text(),
    /** Null, like `request`, in the operator's test and in an administrator's sign-in. */
    clientId: owningClient(),
    request: json<SignInRequest>(),
    idp: text(),
    question: json<Question>(),
    answer: json<Answer>(),
    finishHash: text(),
    person: text(),
    grantId: integer(),
    expiresAt: integer().notNull(),
    sweepAt: integer().notNull(),
    /** In an administrator's sign-in: what the console wants back with the answer. */
    consoleNote: text(),
    /** While the person is being asked: who had signed in and out in the browser when the page was shown. */
    browserState: text(),
  },
  (table) => [uniqueIndex("sign_ins_id").on(table.id), index("sign_ins_sweep").on(table.sweepAt)],
);
