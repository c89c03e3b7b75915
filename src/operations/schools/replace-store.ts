import { eq } from "drizzle-orm";
import type { Db } from "../../db/database";
import { grants } from "../../oidc/tokens/tables";
import { aliases } from "../../people/tables";
import { sessions } from "../../sessions/tables";

/** What names a session at the old IdP. The new one must not be sent it, nor end a session by it. */
const UNKNOWN_AT_SCHOOL = { nameId: null, nameIdHash: null, sessionIndex: null };

/** Files a school's people, with their tokens, under its new IdP. Gives the ids of their sessions. */
export function movePeople(db: Db, from: string, to: string): number[] {
  db.orm.update(aliases).set({ idp: to }).where(eq(aliases.idp, from)).run();
  db.orm.update(grants).set({ idp: to }).where(eq(grants.idp, from)).run();
  return db.orm
    .update(sessions)
    .set({ idp: to, ...UNKNOWN_AT_SCHOOL })
    .where(eq(sessions.idp, from))
    .returning({ id: sessions.id })
    .all()
    .map(({ id }) => id);
}

/** Else each would later be found twice: under the id that they had here, and the one that they got back. */
export function forgetPeople(db: Db, idp: string): void {
  db.orm.delete(aliases).where(eq(aliases.idp, idp)).run();
}
