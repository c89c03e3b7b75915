import { and, desc, eq, lte, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { everyColumn, isOneOf, SWEEP_BATCH } from "../db/statements";
import { sessionApps, sessions } from "./tables";

export type Session = typeof sessions.$inferSelect;
export type SessionApp = typeof sessionApps.$inferSelect;

const statements = prepared((orm) => ({
  insert: orm.insert(sessions).values(everyColumn(sessions)).returning({ id: sessions.id }).prepare(),
  byCookie: orm
    .select()
    .from(sessions)
    .where(eq(sessions.cookieHash, sql.placeholder("cookieHash")))
    .prepare(),
  byId: orm
    .select()
    .from(sessions)
    .where(eq(sessions.id, sql.placeholder("id")))
    .prepare(),
  latestIn: orm
    .select()
    .from(sessions)
    .where(eq(sessions.browserId, sql.placeholder("browserId")))
    .orderBy(desc(sessions.id))
    .limit(1)
    .prepare(),
  joinApp: orm
    .insert(sessionApps)
    .values(everyColumn(sessionApps))
    .onConflictDoUpdate({
      target: [sessionApps.sessionId, sessionApps.clientId],
      set: { sub: sql`excluded.sub` },
    })
    .returning({ sid: sessionApps.sid })
    .prepare(),
}));

export function insertSession(db: Db, session: Omit<Session, "id">): Session {
  const [inserted] = statements(db).insert.all({ id: null, ...session });
  return { ...session, ...inserted } as Session;
}

export function updateSession(db: Db, id: number, changes: Partial<Session>): void {
  db.orm.update(sessions).set(changes).where(eq(sessions.id, id)).run();
}

export function deleteSession(db: Db, id: number): void {
  db.orm.delete(sessions).where(eq(sessions.id, id)).run();
}

export const findSession = (db: Db, id: number): Session | undefined => statements(db).byId.get({ id });

export const findSessionByCookie = (db: Db, cookieHash: string): Session | undefined =>
  statements(db).byCookie.get({ cookieHash });

export const latestSessionIn = (db: Db, browserId: number): Session | undefined =>
  statements(db).latestIn.get({ browserId });

export const findSessionBySid = (db: Db, sid: string): Session | undefined =>
  db.orm
    .select({ session: sessions })
    .from(sessionApps)
    .innerJoin(sessions, eq(sessions.id, sessionApps.sessionId))
    .where(eq(sessionApps.sid, sid))
    .get()?.session;

export const sessionsOfPerson = (db: Db, person: string): Session[] =>
  db.orm.select().from(sessions).where(eq(sessions.person, person)).all();

export const sessionsWithNameId = (db: Db, idp: string, nameIdHash: string): Session[] =>
  db.orm
    .select()
    .from(sessions)
    .where(and(eq(sessions.nameIdHash, nameIdHash), eq(sessions.idp, idp)))
    .all();

export const sessionsWithIndex = (db: Db, idp: string, indexes: string[]): Session[] =>
  db.orm
    .select()
    .from(sessions)
    .where(and(isOneOf(sessions.sessionIndex, indexes), eq(sessions.idp, idp)))
    .all();

export const dueSessions = (db: Db, now: number): Session[] =>
  db.orm.select().from(sessions).where(lte(sessions.sweepAt, now)).limit(SWEEP_BATCH).all();

/** Returns the app's `sid` in this session, which stays the same if it signs in again. */
export const joinApp = (db: Db, app: SessionApp): string =>
  statements(db).joinApp.all(app)[0]?.sid ?? app.sid;

export const appsOfSession = (db: Db, sessionId: number): SessionApp[] =>
  db.orm.select().from(sessionApps).where(eq(sessionApps.sessionId, sessionId)).all();

/** Returns the apps that those sessions had signed in to. */
export function deleteSessionsThrough(db: Db, idps: string[]): SessionApp[] {
  const isThrough = isOneOf(sessions.idp, idps);
  const apps = db.orm
    .select({ app: sessionApps })
    .from(sessions)
    .innerJoin(sessionApps, eq(sessionApps.sessionId, sessions.id))
    .where(isThrough)
    .all();
  db.orm.delete(sessions).where(isThrough).run();
  return apps.map(({ app }) => app);
}
