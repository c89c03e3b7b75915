import { eq, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { deleteDue } from "../db/statements";
import { mismatches, names, people, realms } from "./tables";

export type PersonRecord = typeof people.$inferSelect;
export type Name = typeof names.$inferSelect;
export type Realm = typeof realms.$inferSelect;
export type Mismatch = typeof mismatches.$inferSelect;

const key = sql.placeholder("key");

const statements = prepared((orm) => ({
  realm: orm.select().from(realms).where(eq(realms.realm, key)).prepare(),
  name: orm.select().from(names).where(eq(names.name, key)).prepare(),
  record: orm.select().from(people).where(eq(people.person, key)).prepare(),
  lasting: orm.select().from(people).where(eq(people.lasting, key)).prepare(),
}));

export const loadRealm = (db: Db, realm: string): Realm =>
  statements(db).realm.get({ key: realm }) ?? { realm, lastingKind: null, formerSources: [] };

export function saveRealm(db: Db, realm: Realm): void {
  db.orm.insert(realms).values(realm).onConflictDoUpdate({ target: realms.realm, set: realm }).run();
}

export const findRecord = (db: Db, person: string): PersonRecord | undefined =>
  statements(db).record.get({ key: person });

export const findRecordByLasting = (db: Db, lasting: string): PersonRecord | undefined =>
  statements(db).lasting.get({ key: lasting });

/** Without `lasting`, a record that is there keeps its own. */
export function saveRecord(db: Db, record: typeof people.$inferInsert): void {
  db.orm.insert(people).values(record).onConflictDoUpdate({ target: people.person, set: record }).run();
}

export const findName = (db: Db, name: string): Name | undefined => statements(db).name.get({ key: name });

export const nameOf = (db: Db, person: string): Name | undefined =>
  db.orm.select().from(names).where(eq(names.person, person)).get();

export function saveName(db: Db, name: Name): void {
  db.orm.insert(names).values(name).onConflictDoUpdate({ target: names.name, set: name }).run();
}

export function saveMismatch(db: Db, mismatch: Mismatch): void {
  db.orm
    .insert(mismatches)
    .values(mismatch)
    .onConflictDoUpdate({ target: mismatches.name, set: mismatch })
    .run();
}

export const listMismatches = (db: Db): Mismatch[] => db.orm.select().from(mismatches).all();

export function deleteMismatch(db: Db, name: string): void {
  db.orm.delete(mismatches).where(eq(mismatches.name, name)).run();
}

export function deleteMismatchesWith(db: Db, holder: string): void {
  db.orm.delete(mismatches).where(eq(mismatches.holder, holder)).run();
}

export const sweepMismatches = (db: Db, now: number): boolean => deleteDue(db, mismatches, now);

/** The next lasting identifier that comes with each name is believed. */
export function forgetLastingIdentifiers(db: Db, realm: string): void {
  db.orm.update(people).set({ lasting: null }).where(eq(people.realm, realm)).run();
  db.orm.update(realms).set({ lastingKind: null }).where(eq(realms.realm, realm)).run();
  db.orm.delete(mismatches).where(eq(mismatches.realm, realm)).run();
}

export function deleteRealm(db: Db, realm: string): void {
  for (const table of [people, names, mismatches, realms]) {
    db.orm.delete(table).where(eq(table.realm, realm)).run();
  }
}
