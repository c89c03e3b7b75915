import { asc, eq, or, sql } from "drizzle-orm";
import { events } from "../../audit/tables";
import type { Db } from "../../db/database";
import { isOneOf } from "../../db/statements";
import { logoutNotices } from "../../oidc/logout/tables";
import { signIns } from "../../signin/tables";
import { adminCredentials } from "../admins/tables";

export const signInsOf = (db: Db, person: string) =>
  db.orm.select().from(signIns).where(eq(signIns.person, person)).all();

export const noticesAbout = (db: Db, subs: string[]) =>
  db.orm.select().from(logoutNotices).where(isOneOf(logoutNotices.sub, subs)).all();

export const credentialsOf = (db: Db, adminId: string) =>
  db.orm.select().from(adminCredentials).where(eq(adminCredentials.adminId, adminId)).all();

/** For an administrator, also the changes that they made or that name them. */
export const eventsAbout = (db: Db, person: string, adminId?: string) =>
  db.orm
    .select()
    .from(events)
    .where(
      or(
        eq(events.person, person),
        adminId
          ? sql`${events.kind} = 'change' AND instr(coalesce(${events.actor}, '') || ${events.detail}, ${adminId})`
          : undefined,
      ),
    )
    .orderBy(asc(events.id))
    .all();
