import { and, eq, lte, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { everyColumn, SWEEP_BATCH } from "../db/statements";
import { aliases } from "./tables";

export type Alias = typeof aliases.$inferSelect;

const saving = prepared((orm) =>
  orm
    .insert(aliases)
    .values(everyColumn(aliases))
    .onConflictDoUpdate({
      target: [aliases.alias, aliases.person],
      set: { sweepAt: sql`max(${aliases.sweepAt}, excluded.sweep_at)` },
    })
    .prepare(),
);

export function saveAlias(db: Db, alias: Alias): void {
  saving(db).run(alias);
}

export const findAliases = (db: Db, alias: string): Alias[] =>
  db.orm.select().from(aliases).where(eq(aliases.alias, alias)).all();

export function deleteAliasesOf(db: Db, person: string): void {
  db.orm.delete(aliases).where(eq(aliases.person, person)).run();
}

export const dueAliases = (db: Db, now: number): Alias[] =>
  db.orm.select().from(aliases).where(lte(aliases.sweepAt, now)).limit(SWEEP_BATCH).all();

export function deleteAlias(db: Db, { alias, person }: Alias): void {
  db.orm
    .delete(aliases)
    .where(and(eq(aliases.alias, alias), eq(aliases.person, person)))
    .run();
}

const ofPerson = prepared((orm) =>
  orm
    .select()
    .from(aliases)
    .where(eq(aliases.person, sql.placeholder("person")))
    .prepare(),
);

export const aliasesOf = (db: Db, person: string): Alias[] => ofPerson(db).all({ person });

export const peopleSeenAt = (db: Db, idp: string): string[] =>
  db.orm
    .selectDistinct({ person: aliases.person })
    .from(aliases)
    .where(eq(aliases.idp, idp))
    .all()
    .map(({ person }) => person);

/** Those under `to` go, or each person would be found twice: under the id that they had there, and their old one. */
export function moveAliases(db: Db, from: string, to: string): void {
  db.orm.delete(aliases).where(eq(aliases.idp, to)).run();
  db.orm.update(aliases).set({ idp: to }).where(eq(aliases.idp, from)).run();
}
