import { and, eq, isNull, or, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { blocks, aliases as knownAliases } from "./tables";

export type Block = typeof blocks.$inferSelect;

export interface Arrival {
  /** The school's realm. */
  idp: string;
  person: string;
  aliases: readonly string[];
}

const stopsArrival = or(
  eq(blocks.person, sql.placeholder("person")),
  and(
    isNull(blocks.person),
    sql`${blocks.alias} IN (SELECT value FROM json_each(${sql.placeholder("aliases")}))`,
    or(isNull(blocks.realm), eq(blocks.realm, sql.placeholder("idp"))),
  ),
);

const stopping = prepared((orm) => orm.select().from(blocks).where(stopsArrival).prepare());

const blocksOn = (db: Db, { idp, person, aliases }: Arrival): Block[] =>
  stopping(db).all({ idp, person, aliases: JSON.stringify(aliases) });

export const isBlocked = (db: Db, arrival: Arrival): boolean => blocksOn(db, arrival).length > 0;

/** Inside a write. Ties the block to the person, so that it holds whatever their identifiers become. */
export function blockPerson(db: Db, arrival: Arrival, now: number): void {
  const { idp, person, aliases } = arrival;
  const held = blocksOn(db, arrival).filter((block) => block.person);
  for (const alias of aliases.filter((alias) => !held.some((block) => block.alias === alias))) {
    db.orm.insert(blocks).values({ alias, person, realm: idp, createdAt: now }).run();
  }
}

export function blockIdentifier(db: Db, alias: string, realm: string | null, now: number): void {
  db.orm.insert(blocks).values({ alias, person: null, realm, createdAt: now }).run();
}

/** For a realm whose people get new ids. Its blocks then go by identifier, and these are given back. */
export const moveBlocks = (db: Db, from: string, to: string): string[] =>
  db.orm
    .update(blocks)
    .set({ realm: to, person: null })
    .where(eq(blocks.realm, from))
    .returning()
    .all()
    .map(({ alias }) => alias);

export const findBlocks = (db: Db, alias: string): Block[] =>
  db.orm.select().from(blocks).where(eq(blocks.alias, alias)).all();

export function deleteBlock(db: Db, { alias, person, realm }: Block): void {
  db.orm
    .delete(blocks)
    .where(and(eq(blocks.alias, alias), sql`${blocks.person} IS ${person}`, sql`${blocks.realm} IS ${realm}`))
    .run();
}

/** Also lifts a block on any of their identifiers, which would stop them again at the next sign-in. */
export function unblockPerson(db: Db, arrival: Arrival): void {
  const aliases = blocksOn(db, arrival).map(({ alias }) => alias);
  for (const block of blocksOn(db, { ...arrival, aliases })) deleteBlock(db, block);
}

/** Every identifier that a person has signed in with, so that any of them can lift the block later. */
export const aliasesOf = (db: Db, person: string): string[] =>
  db.orm
    .select()
    .from(knownAliases)
    .where(eq(knownAliases.person, person))
    .all()
    .map(({ alias }) => alias);
