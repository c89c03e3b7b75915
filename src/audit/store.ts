import { and, between, desc, eq, inArray, lt, lte, type SQL, sql } from "drizzle-orm";
import { type Db, prepared } from "../db/database";
import { deleteBatch, everyColumn } from "../db/statements";
import { events } from "./tables";

export type AuditEvent = typeof events.$inferSelect;
export type EventKind = AuditEvent["kind"];

export const EVENT_KINDS = events.kind.enumValues;

/** Anyone can cause a failure, so their number is bounded as well as their age. */
const MAX_FAILURES = 100_000;

const insert = prepared((orm) => orm.insert(events).values(everyColumn(events)).prepare());

export function insertEvent(db: Db, event: Omit<AuditEvent, "id">): void {
  insert(db).run({ id: null, ...event });
}

export interface EventFilter {
  kind?: EventKind;
  code?: string;
  reference?: string;
  person?: string;
  clientId?: string;
  idps?: string[];
  since?: number;
  until?: number;
  /** Only events with a lower id, for the next page. */
  before?: number;
}

function matching(filter: EventFilter) {
  const { kind, code, reference, person, clientId, idps, since, until, before } = filter;
  return and(
    kind && eq(events.kind, kind),
    code ? eq(events.code, code) : undefined,
    reference ? eq(events.reference, reference) : undefined,
    person ? eq(events.person, person) : undefined,
    clientId ? eq(events.clientId, clientId) : undefined,
    idps && inArray(events.idp, idps),
    // The unary plus keeps SQLite off the index of times, through which it would have to sort what it finds.
    since === undefined ? undefined : sql`+${events.at} >= ${since}`,
    until === undefined ? undefined : sql`+${events.at} < ${until}`,
    before ? lt(events.id, before) : undefined,
  );
}

const newestFirst = (db: Db, where: SQL | undefined, limit: number) =>
  db.orm.select().from(events).where(where).orderBy(desc(events.id)).limit(limit).all();

/** Quick by kind, reference or person. For any other filter a request uses `eventBatches`. */
export const findEvents = (db: Db, filter: EventFilter & { limit: number }): AuditEvent[] =>
  newestFirst(db, matching(filter), filter.limit);

const STEP = { read: 5000, given: 250 };

/** Every event that matches, in steps that each take little time however few of them match. */
export async function* eventBatches(db: Db, filter: EventFilter): AsyncGenerator<AuditEvent[]> {
  const { kind, reference, person } = filter;
  const idBefore = (before?: number) => findEvents(db, { kind, reference, person, before, limit: 1 })[0]?.id;
  for (let top = idBefore(filter.before); top !== undefined; ) {
    const bottom = Math.max(top - STEP.read, 1);
    const where = and(between(events.id, bottom, top), matching({ ...filter, before: undefined }));
    const batch = newestFirst(db, where, STEP.given);
    if (batch.length > 0) yield batch;
    // Sign-ins get their turn, however long the search is.
    await new Promise(setImmediate);
    top = idBefore(batch[STEP.given - 1]?.id ?? bottom);
  }
}

/** It only grows, whatever is swept and whatever the clock does. */
export const countEverRecorded = (db: Db): number =>
  Number(db.sqlite.query("SELECT seq FROM sqlite_sequence WHERE name = 'events'").values()[0]?.[0] ?? 0);

export function deleteEventsOf(db: Db, person: string): void {
  db.orm.delete(events).where(eq(events.person, person)).run();
}

export const sweepOldEvents = (db: Db, olderThan: number): boolean =>
  deleteBatch(db, events, and(inArray(events.kind, EVENT_KINDS), lte(events.at, olderThan)));

export function sweepSurplusFailures(db: Db): boolean {
  const isFailure = eq(events.kind, "failure");
  const firstSurplus = db.orm
    .select({ at: events.at })
    .from(events)
    .where(isFailure)
    .orderBy(desc(events.at))
    .limit(1)
    .offset(MAX_FAILURES)
    .get();
  return (
    firstSurplus !== undefined && deleteBatch(db, events, and(isFailure, lte(events.at, firstSurplus.at)))
  );
}
