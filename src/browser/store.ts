import { and, eq, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { deleteDue, everyColumn, isOneOf } from "../db/statements";
import { browsers } from "./tables";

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

/** Whoever else holds the browser by now stays. */
export function deleteBrowserHeldBy(db: Db, id: number, person: string): void {
  db.orm
    .delete(browsers)
    .where(and(eq(browsers.id, id), eq(browsers.person, person), eq(browsers.isHeld, true)))
    .run();
}

export function deleteBrowsersOf(db: Db, person: string): void {
  db.orm.delete(browsers).where(eq(browsers.person, person)).run();
}

export function deleteBrowsersAt(db: Db, idps: string[]): void {
  db.orm.delete(browsers).where(isOneOf(browsers.idp, idps)).run();
}

export const sweepBrowsers = (db: Db, now: number): boolean => deleteDue(db, browsers, now);
