// Which IdPs are trusted right now: the entries that count, with the operator's settings laid over them.
import {
  and,
  type Column,
  count,
  eq,
  gt,
  isNull,
  lt,
  notExists,
  or,
  type Placeholder,
  type SQL,
  sql,
} from "drizzle-orm";
import { alias } from "drizzle-orm/sqlite-core";
import { type Db, prepared } from "../db/database";
import { isOneOf } from "../db/statements";
import type { AttributePolicy } from "../identity/attributes";
import type { IdpDescriptor, LocalizedText, TrustedSigner } from "../saml/types";
import { domainTerm, fold } from "./names";
import { PRODUCTS, type Product, recogniseProduct, usualSignOutUrl } from "./products";
import type { Source } from "./source-store";
import { idpEntries, idpSettings, sources } from "./tables";

export type IdpSettings = Omit<typeof idpSettings.$inferSelect, "entityId">;

export const DEFAULT_IDP_SETTINGS: IdpSettings = {
  name: null,
  scopes: [],
  attributeNames: [],
  subjectSource: null,
  allowSha1: false,
  blocked: false,
  clockOffset: null,
  trustEmail: false,
  roleGroups: [],
  assuranceAttribute: false,
  formerEntityId: null,
  replacedBy: null,
  product: null,
  signOutUrl: null,
  doubtQuickAnswers: null,
  groupSeparator: null,
  sentNames: null,
};

export interface School {
  entityId: string;
  names: LocalizedText;
}

export interface Idp extends IdpDescriptor {
  source: Pick<Source, "id" | "kind" | "name" | "location" | "allowSha1" | "waitingDomains">;
  validUntil: number | null;
  settings: IdpSettings;
  product: Product;
  /** Where a person signs out at the school by hand. */
  signOutUrl: string | null;
  /** Its AuthnInstant does not show whether a password was typed. */
  doubtQuickAnswers: boolean;
}

const better = alias(idpEntries, "better");

/** An expired entry still outranks a later source's: that source must not get to speak for the school. */
const isTheEntryThatCounts = (orm: Db["orm"], entry: Record<"entityId" | "rank", Column> = idpEntries) =>
  notExists(
    orm
      .select({ rank: better.rank })
      .from(better)
      .where(and(eq(better.entityId, entry.entityId), lt(better.rank, entry.rank))),
  );

const selectIdps = (orm: Db["orm"], where: SQL | undefined) =>
  orm
    .select({
      descriptor: idpEntries.descriptor,
      entryValidUntil: idpEntries.validUntil,
      sourceValidUntil: sources.validUntil,
      source: {
        id: sources.id,
        kind: sources.kind,
        name: sources.name,
        location: sources.location,
        allowSha1: sources.allowSha1,
        waitingDomains: sources.waitingDomains,
      },
      settings: idpSettings,
    })
    .from(idpEntries)
    .innerJoin(sources, eq(sources.id, idpEntries.sourceId))
    .leftJoin(idpSettings, eq(idpSettings.entityId, idpEntries.entityId))
    .where(and(isTheEntryThatCounts(orm), where));

type IdpRow = ReturnType<ReturnType<typeof selectIdps>["all"]>[number];

/** The operator's own name for a school replaces the metadata's, in every language. */
const shownNames = (names: LocalizedText, ownName: string | null | undefined) =>
  ownName ? { und: ownName } : names;

function toIdp({ descriptor, entryValidUntil, sourceValidUntil, source, settings }: IdpRow): Idp {
  const limits = [entryValidUntil, sourceValidUntil].filter((limit) => limit !== null);
  const product = settings?.product ? PRODUCTS[settings.product] : recogniseProduct(descriptor);
  return {
    ...descriptor,
    names: shownNames(descriptor.names, settings?.name),
    source,
    validUntil: limits.length > 0 ? Math.min(...limits) : null,
    settings: settings ?? DEFAULT_IDP_SETTINGS,
    product,
    signOutUrl: settings?.signOutUrl ?? usualSignOutUrl(product, descriptor),
    doubtQuickAnswers: settings?.doubtQuickAnswers ?? product.writesCurrentTime ?? false,
  };
}

/** The unary plus changes no value. Without it, SQLite plans this join anew for each one, six times a sign-in. */
const byEntityId = prepared((orm) =>
  selectIdps(orm, eq(idpEntries.entityId, sql`+${sql.placeholder("entityId")}`)).prepare(),
);

/** Also one that is expired or blocked. Sign-ins use `findTrustedIdp`. */
export function findIdp(db: Db, entityId: string): Idp | undefined {
  const row = byEntityId(db).get({ entityId });
  return row && toIdp(row);
}

export function statusOf({ settings, validUntil }: Idp, now: number): "active" | "blocked" | "expired" {
  if (settings.blocked || settings.replacedBy) return "blocked";
  return validUntil !== null && validUntil <= now ? "expired" : "active";
}

export function findTrustedIdp(db: Db, entityId: string, now: number): Idp | undefined {
  const idp = findIdp(db, entityId);
  return idp && statusOf(idp, now) === "active" ? idp : undefined;
}

export const signerOf = ({ entityId, certificates, settings, source, product }: Idp): TrustedSigner => ({
  entityId,
  certificates,
  allowSha1: settings.allowSha1 || source.allowSha1,
  logoutIssuer: product.logoutIssuer?.(entityId),
});

export const attributePolicyOf = ({ scopes, settings, source }: Idp): AttributePolicy => ({
  scopes: [...scopes, ...settings.scopes.map((value) => ({ value, regexp: false }))],
  vouchedFor: source.kind === "idp",
  attributeNames: settings.attributeNames,
  roleGroups: settings.roleGroups,
  groupSeparator: settings.groupSeparator,
  trustEmail: settings.trustEmail,
});

/** The name that goes into each person's `sub`. A school keeps its first one when it changes IdP. */
export const realmOf = ({ entityId, settings }: Pick<Idp, "entityId" | "settings">): string =>
  settings.formerEntityId ?? entityId;

export interface SchoolFilter {
  /** Leaves out those that are blocked or expired at this time. */
  trustedAt?: number;
  /** Unless empty, only these. */
  among?: string[];
  sourceId?: number;
  /** Words that must all occur in the name or a domain. */
  search?: string;
  domain?: string;
  /** Only those that the operator added or set up, or that someone has signed in with. */
  inUse?: boolean;
  /** Only those from a federation for which neither it nor the operator names a domain. */
  withoutScope?: boolean;
  /** Leaves out those that have asked not to be shown in pickers. */
  listed?: boolean;
}

const MAX_SEARCH_WORDS = 8;

const hasNoScope = and(
  eq(sources.kind, "federation"),
  sql`instr(${idpEntries.searchText}, '@') = 0`,
  sql`coalesce(json_array_length(${idpSettings.scopes}), 0) = 0`,
);

const unlisted = alias(idpEntries, "unlisted");

/** From an index of its own, so that a search still reads nothing but the search index. */
const isListed = ({ orm }: Db) =>
  sql`${idpEntries.entityId} NOT IN ${orm
    .select({ entityId: unlisted.entityId })
    .from(unlisted)
    .where(and(eq(unlisted.hidden, true), isTheEntryThatCounts(orm, unlisted)))}`;

const isTrustedAt = (time: number | Placeholder) =>
  and(
    or(isNull(idpEntries.validUntil), gt(idpEntries.validUntil, time)),
    or(isNull(sources.validUntil), gt(sources.validUntil, time)),
    sql`${idpSettings.blocked} IS NOT 1 AND ${idpSettings.replacedBy} IS NULL`,
  );

function matching(db: Db, filter: SchoolFilter): SQL | undefined {
  const { trustedAt, among, sourceId, search, domain, inUse, withoutScope, listed } = filter;
  const own = search || domain ? listIdpSettings(db) : [];
  const contains = (term: string) =>
    or(
      sql`instr(${idpEntries.searchText}, ${term})`,
      isOneOf(
        idpEntries.entityId,
        own
          .filter(({ name, scopes }) => (fold(name ?? "") + scopes.map(domainTerm).join("")).includes(term))
          .map(({ entityId }) => entityId),
      ),
    );
  const words = fold(search ?? "")
    .split(/\s+/)
    .filter(Boolean)
    .slice(0, MAX_SEARCH_WORDS);
  return and(
    ...words.map(contains),
    domain ? contains(domainTerm(domain)) : undefined,
    among?.length ? isOneOf(idpEntries.entityId, among) : undefined,
    sourceId === undefined ? undefined : eq(idpEntries.sourceId, sourceId),
    inUse ? or(eq(sources.kind, "idp"), sql`${idpSettings.entityId} IS NOT NULL`) : undefined,
    withoutScope ? hasNoScope : undefined,
    listed ? isListed(db) : undefined,
    trustedAt === undefined ? undefined : isTrustedAt(trustedAt),
  );
}

export const listIdps = (db: Db, filter: SchoolFilter = {}, limit = -1): Idp[] =>
  selectIdps(db.orm, matching(db, filter)).limit(limit).all().map(toIdp);

const selectSchools = (orm: Db["orm"], where: SQL | undefined) =>
  orm
    .select({ entityId: idpEntries.entityId, names: idpEntries.names, ownName: idpSettings.name })
    .from(sources)
    .crossJoin(idpEntries)
    .leftJoin(idpSettings, eq(idpSettings.entityId, idpEntries.entityId))
    .where(and(eq(idpEntries.sourceId, sources.id), where, isTheEntryThatCounts(orm)));

const firstTwo = prepared((orm) =>
  selectSchools(orm, isTrustedAt(sql.placeholder("now")))
    .limit(2)
    .prepare(),
);

/** Enough to tell whether a person has a choice, which every sign-in asks. */
export const twoTrustedEntityIds = (db: Db, now: number): string[] =>
  firstTwo(db)
    .all({ now })
    .map(({ entityId }) => entityId);

/** When more match than are wanted, those with the words together and little else are kept. */
const closestTo = (search: string) => [
  sql`instr(${idpEntries.searchText}, ${fold(search).trim().replace(/\s+/g, " ")}) = 0`,
  sql`length(${idpEntries.searchText})`,
];

/** Names only, so it stays quick with ten thousand schools. */
export const findSchools = (db: Db, filter: SchoolFilter, limit: number): School[] =>
  selectSchools(db.orm, matching(db, filter))
    .orderBy(...(filter.search ? closestTo(filter.search) : []))
    .limit(limit)
    .all()
    .map(({ entityId, names, ownName }) => ({ entityId, names: shownNames(names, ownName) }));

export const countSchools = (db: Db, filter: SchoolFilter): number =>
  db.orm
    .select({ count: count() })
    .from(selectSchools(db.orm, matching(db, filter)).as("schools"))
    .get()?.count ?? 0;

export const listIdpSettings = (db: Db) => db.orm.select().from(idpSettings).all();

/** Also for an IdP whose metadata is gone. */
export const settingsOfIdp = (db: Db, entityId: string): IdpSettings =>
  db.orm.select().from(idpSettings).where(eq(idpSettings.entityId, entityId)).get() ?? DEFAULT_IDP_SETTINGS;

export function saveIdpSettings(db: Db, entityId: string, changes: Partial<IdpSettings>): void {
  db.orm
    .insert(idpSettings)
    .values({ entityId, ...changes })
    .onConflictDoUpdate({ target: idpSettings.entityId, set: { entityId, ...changes } })
    .run();
}
