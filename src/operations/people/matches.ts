// Who an identifier stands for. Only keyed hashes are stored, so it must be given whole.
import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, quoted } from "../../errors";
import { attributePolicyOf, findIdp, listIdps } from "../../federation/directory-store";
import { schoolName } from "../../federation/school-name";
import { aliasOf, readName } from "../../identity/subject";
import { hashKey } from "../../instance/key-store";
import { aliasesOf, findAliases } from "../../people/alias-store";
import { type Arrival, type Block, findBlocks } from "../../people/block-store";
import { holderOf, isOnRecord, isRetired, nameFor } from "../../people/names";
import { findRecord, loadRealm } from "../../people/record-store";
import { idpsWithPeople, realmOfEntity } from "../../people/succession";
import { keyedHash } from "../../secrets";
import { schoolInRealm } from "../admins/standing";
import { entityIdMeant } from "../schools/by-name";
import { requireSchool } from "../schools/schools";
import type * as schemas from "./schemas";

export type UserQuery = Static<typeof schemas.UserQuery>;
export type UsersAffected = Static<typeof schemas.UsersAffected>;

export interface Match {
  person: string;
  /** Tells them from others with the same identifier. */
  id: string;
  alias: string;
  realm: string;
  /** The IdP that their school has now. */
  idp: string;
  /** They had the identifier before a rename or a retirement. */
  hasLeft: boolean;
}

export const aliasFor = ({ db }: Context, identifier: string): string =>
  aliasOf(hashKey(db, "subject"), identifier);

/** The operator may give a school by its name. */
export const idpNamed = (context: Context, typed: string | undefined): string | undefined =>
  typed && entityIdMeant(context, typed.trim());

export const realmNamed = (context: Context, school: string): string =>
  realmOfEntity(context.db, entityIdMeant(context, school.trim()));

export const shortId = ({ db }: Context, person: string): string =>
  Buffer.from(keyedHash(hashKey(db, "subject"), "short-id", person), "base64url").toString("hex", 0, 4);

/** The identifier as a name at each school. */
export const asNames = ({ db }: Context, identifier: string) =>
  idpsWithPeople(db).flatMap(({ idp, source, ...school }) => {
    const [realm, value] = [loadRealm(db, school.realm), readName(source, identifier)];
    if (!value) return [];
    return { idp, source, realm, name: nameFor(db, realm, value), holder: holderOf(db, realm, value) };
  });

/** Those who have signed in lately, are blocked, or have a record. Whoever has the identifier now comes first. */
export function findMatches(context: Context, query: UserQuery): Match[] {
  const { db } = context;
  const alias = aliasFor(context, query.identifier);
  const names = asNames(context, query.identifier);
  const holders = [
    ...findAliases(db, alias).map(({ person, idp }) => ({ person, realm: realmNamed(context, idp) })),
    ...names.flatMap(({ holder: person, realm: { realm } }) =>
      person && findRecord(db, person) ? { person, realm } : [],
    ),
  ];
  const blocked = findBlocks(db, alias).flatMap(({ person, realm }) =>
    person && realm ? { person, realm } : [],
  );
  // A block keeps every identifier that its person has had. It alone finds someone only if nothing else knows better.
  const isKnownOtherwise = (person: string, realm: string) =>
    aliasesOf(db, person).length > 0 ||
    names.some((named) => named.realm.realm === realm && (isOnRecord(named.name) || named.name.era > 0));
  const hasLeft = (person: string, realm: string) =>
    isRetired(db, person) ||
    (holders.every((holder) => holder.person !== person) && isKnownOtherwise(person, realm));
  const found = [...new Map([...holders, ...blocked].map(({ person, realm }) => [person, realm]))]
    .map(([person, realm]) => {
      const idp = schoolInRealm(db, realm)?.entityId ?? realm;
      return { person, id: shortId(context, person), alias, realm, idp, hasLeft: hasLeft(person, realm) };
    })
    .filter(({ realm }) => !query.idp || realm === realmNamed(context, query.idp))
    .filter(({ id }) => !query.person || id === query.person.trim().toLowerCase());
  // People from a removed school are still found by its entity ID, so it is checked only now.
  if (found.length === 0 && query.idp) requireSchool(context, query.idp);
  return found.sort((a, b) => Number(a.hasLeft) - Number(b.hasLeft));
}

/** Blocks that were made before anyone had signed in with the identifier. */
export const waitingBlocks = (context: Context, { identifier, idp, person }: UserQuery): Block[] =>
  findBlocks(context.db, aliasFor(context, identifier)).filter(
    (block) => !person && !block.person && (!idp || !block.realm || block.realm === realmNamed(context, idp)),
  );

export const arrivalOf = ({ realm, person, alias, hasLeft }: Match): Arrival => ({
  idp: realm,
  person,
  aliases: hasLeft ? [] : [alias],
});

/** A bare user name, with each of the schools' domains. */
export function completions({ db }: Context, identifier: string): string[] {
  if (identifier.includes("@")) return [];
  const domains = listIdps(db, { inUse: true })
    .flatMap((idp) => attributePolicyOf(idp).scopes)
    .flatMap(({ value, regexp }) => (regexp ? [] : value.toLowerCase()));
  return [...new Set(domains)].map((domain) => `${identifier.trim()}@${domain}`);
}

export const nobodyFound = (identifier: string): string =>
  identifier.includes("@")
    ? "Nothing is stored about anyone with that identifier. Try both their school user name and their e-mail address."
    : "Nothing is stored under exactly that identifier. Add the school's domain, as in name@school.example.";

/** Two schools can use one identifier for different people. */
export function checkOneSchool(found: { idp: string }[]): void {
  const schools = [...new Set(found.map(({ idp }) => idp))];
  if (schools.length <= 1) return;
  const message = `That identifier is used at several schools. Name one: ${schools.join(", ")}`;
  throw new OperatorError(message, "conflict", { action: "repeat", ask: ["idp"] });
}

/** For what must not happen to a sibling who shares the address. */
export function onlyOne(found: Match[]): Match | undefined {
  if (found.length <= 1) return found[0];
  checkOneSchool(found);
  const ids = found.map(({ id, hasLeft }) => (hasLeft ? `${id} (had it earlier)` : id)).join(", ");
  throw new OperatorError(
    found.some(({ hasLeft }) => hasLeft)
      ? `${found.length} people have had that identifier. Choose one by person id: ${ids}.`
      : `${found.length} people share that identifier, as siblings can share an address. Use the person's own ` +
          `school user name, or find them and choose one by person id: ${ids}.`,
    "conflict",
    { action: "repeat", ask: ["person"] },
  );
}

/** Finding may guess a domain, but what changes something never does. */
export function refuseIncomplete(context: Context, query: UserQuery): void {
  const meant = completions(context, query.identifier).filter(
    (identifier) => findMatches(context, { ...query, identifier }).length > 0,
  );
  if (meant.length === 0) return;
  throw new OperatorError(
    `Add the school's domain. Did you mean ${meant.map(quoted).join(" or ")}?`,
    "not_found",
  );
}

export function refuseUnknown(context: Context, query: UserQuery): never {
  refuseIncomplete(context, query);
  const message = query.person
    ? `Nobody with that identifier has the person id ${quoted(query.person)}.`
    : nobodyFound(query.identifier);
  throw new OperatorError(message, "not_found");
}

/** Everyone with the identifier, at one school. */
export function requireMatches(context: Context, query: UserQuery): Match[] {
  const found = findMatches(context, query);
  checkOneSchool(found);
  return found.length > 0 ? found : refuseUnknown(context, query);
}

/** An empty `idp` stands for every school. */
export function schoolFields(context: Context, idp: string) {
  const school = findIdp(context.db, idp);
  return { idp, school: school ? schoolName(context, school) : idp || "every school" };
}

export const schoolOfBlock = (context: Context, { realm }: Block) =>
  schoolFields(context, realm ? (schoolInRealm(context.db, realm)?.entityId ?? realm) : "");
