import { and, eq, isNull, or, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { isOneOf } from "../db/statements";
import { blocks } from "./tables";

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

export const blocksOn = (db: Db, { idp, person, aliases }: Arrival): Block[] =>
  stopping(db)
    .all({ idp, person, aliases: JSON.stringify(aliases) })
    .filter(({ spentIn }) => !spentIn.includes(idp));

export const isBlocked = (db: Db, arrival: Arrival): boolean => blocksOn(db, arrival).length > 0;

export const blocksOfPerson = (db: Db, person: string): Block[] =>
  db.orm.select().from(blocks).where(eq(blocks.person, person)).all();

export const findBlocks = (db: Db, alias: string): Block[] =>
  db.orm.select().from(blocks).where(eq(blocks.alias, alias)).all();

export const allBlocks = (db: Db): Block[] => db.orm.select().from(blocks).orderBy(blocks.createdAt).all();

export function insertBlock(db: Db, block: Omit<Block, "spentIn">): void {
  db.orm
    .insert(blocks)
    .values({ ...block, spentIn: [] })
    .run();
}

/** Inside a write. Ties every block that stops them to the person, so that it holds whatever their identifiers become. */
export function blockPerson(db: Db, arrival: Arrival): void {
  const { idp: realm, person, aliases } = arrival;
  for (const rows of Map.groupBy(blocksOn(db, arrival), ({ entry }) => entry).values()) {
    const [first] = rows as [Block];
    const isTied = (alias: string) => rows.some((row) => row.person && row.alias === alias);
    for (const alias of new Set(aliases)) {
      if (!isTied(alias)) insertBlock(db, { ...first, alias, person, realm });
    }
  }
}

const waitingWith = (rows: Block[]) =>
  and(
    isNull(blocks.person),
    isOneOf(
      blocks.entry,
      rows.map(({ entry }) => entry),
    ),
  );

/** The person has left their name. A block that waited for them must not stop whoever gets it next. */
export function spendBlocksOf(db: Db, person: string, realm: string): void {
  db.orm
    .update(blocks)
    .set({ spentIn: sql`json_insert(${blocks.spentIn}, '$[#]', ${realm})` })
    .where(waitingWith(blocksOfPerson(db, person)))
    .run();
}

/** Also lifts a waiting block on any of their identifiers, which would stop them again at the next sign-in. */
export function unblockPerson(db: Db, arrival: Arrival): void {
  const rows = blocksOn(db, arrival);
  db.orm
    .delete(blocks)
    .where(or(eq(blocks.person, arrival.person), waitingWith(rows)))
    .run();
}

export function deleteBlockEntry(db: Db, entry: string): void {
  db.orm.delete(blocks).where(eq(blocks.entry, entry)).run();
}

export function describeBlock(db: Db, entry: string, words: Partial<Pick<Block, "label" | "note">>): void {
  db.orm.update(blocks).set(words).where(eq(blocks.entry, entry)).run();
}

/** For a realm whose people get new ids. Its blocks then go by identifier, and these are given back. */
export const moveBlocks = (db: Db, from: string, to: string): Block[] =>
  db.orm.update(blocks).set({ realm: to, person: null }).where(eq(blocks.realm, from)).returning().all();

/** Those whom it has already stopped stay blocked. */
export function deleteWaitingBlock(db: Db, { entry, alias }: Block): void {
  db.orm
    .delete(blocks)
    .where(and(eq(blocks.entry, entry), eq(blocks.alias, alias), isNull(blocks.person)))
    .run();
}
