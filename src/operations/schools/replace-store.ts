import { eq } from "drizzle-orm";
import type { Db } from "../../db/database";
import { grants } from "../../oidc/tokens/tables";
import { sessions } from "../../sessions/tables";

/** What names a session at the old IdP. The new one must not be sent it, nor end a session by it. */
const UNKNOWN_AT_SCHOOL = { nameId: null, nameIdHash: null, sessionIndex: null };

/** Files a school's sessions and tokens under its new IdP. Gives the ids of their sessions. */
export function moveAccess(db: Db, from: string, to: string): number[] {
  db.orm.update(grants).set({ idp: to }).where(eq(grants.idp, from)).run();
  return db.orm
    .update(sessions)
    .set({ idp: to, ...UNKNOWN_AT_SCHOOL })
    .where(eq(sessions.idp, from))
    .returning({ id: sessions.id })
    .all()
    .map(({ id }) => id);
}
