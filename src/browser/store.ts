import { and, eq, inArray, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { deleteDue, everyColumn, isOneOf } from "../db/statements";
import { browserSids, browsers } from "./tables";

export type BrowserRow = typeof browsers.$inferSelect;

const statements = prepared((orm) => ({
  insert: orm.insert(browsers).values(everyColumn(browsers)).returning({ id: browsers.id }).prepare(),
  remove: orm
    .delete(browsers)
    .where(eq(browsers.id, sql.placeholder("id")))
    .prepare(),
  byKey: orm
    .select()
    .from(browsers)
    .where(eq(browsers.keyHash, sql.placeholder("keyHash")))
    .prepare(),
}));

export const findBrowser = (db: Db, keyHash: string): BrowserRow | undefined =>
  statements(db).byKey.get({ keyHash });

/** Returns the row's id, which is new unless one is given. */
export function saveBrowser(db: Db, row: Omit<BrowserRow, "id">, id?: number): number {
  if (id !== undefined) statements(db).remove.run({ id });
  const [saved] = statements(db).insert.all({ ...row, id: id ?? null });
  return (saved as Pick<BrowserRow, "id">).id;
}

export const browsersOfPerson = (db: Db, person: string): BrowserRow[] =>
  db.orm.select().from(browsers).where(eq(browsers.person, person)).all();

const isHeldBy = (id: number, person: string) =>
  and(eq(browsers.id, id), eq(browsers.person, person), eq(browsers.isHeld, true));

/** Whoever else holds the browser by now stays. */
export function deleteBrowserHeldBy(db: Db, id: number, person: string): void {
  db.orm.delete(browsers).where(isHeldBy(id, person)).run();
}

/** They are kept until the browser next changes, and only if this person holds it. */
export function keepSids(db: Db, browserId: number, person: string, sids: string[]): void {
  if (!db.orm.select().from(browsers).where(isHeldBy(browserId, person)).get()) return;
  for (const sid of sids) db.orm.insert(browserSids).values({ sid, browserId }).run();
}

export function deleteBrowserWithSid(db: Db, sid: string): void {
  const named = db.orm
    .select({ id: browserSids.browserId })
    .from(browserSids)
    .where(eq(browserSids.sid, sid));
  db.orm.delete(browsers).where(inArray(browsers.id, named)).run();
}

export function deleteBrowsersOf(db: Db, person: string): void {
  db.orm.delete(browsers).where(eq(browsers.person, person)).run();
}

export function deleteBrowsersAt(db: Db, idps: string[]): void {
  db.orm.delete(browsers).where(isOneOf(browsers.idp, idps)).run();
}

export const sweepBrowsers = (db: Db, now: number): boolean => deleteDue(db, browsers, now);
