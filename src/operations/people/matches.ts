// Who an identifier stands for. Only keyed hashes are stored, so it must be given whole.
import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, quoted } from "../../errors";
import { attributePolicyOf, findIdp, listIdps, realmOf } from "../../federation/directory-store";
import { aliasOf } from "../../identity/subject";
import { hashKey } from "../../instance/key-store";
import { findAliases } from "../../people/alias-store";
import { findBlocks } from "../../people/block-store";
import { keyedHash } from "../../secrets";
import { allAdmins } from "../admins/admin-store";
import { schoolInRealm } from "../admins/standing";
import { requireSchool } from "../schools/schools";
import type * as schemas from "./schemas";

export type UserQuery = Static<typeof schemas.UserQuery>;

export interface Match {
  person: string;
  /** Tells them from others with the same identifier. */
  id: string;
  alias: string;
  realm: string;
  /** The IdP that their school has now. */
  idp: string;
}

export const aliasFor = ({ db }: Context, identifier: string): string =>
  aliasOf(hashKey(db, "subject"), identifier);

export function realmNamed({ db }: Context, entityId: string): string {
  const school = findIdp(db, entityId);
  return school ? realmOf(school) : entityId;
}

const shortId = ({ db }: Context, person: string) =>
  Buffer.from(keyedHash(hashKey(db, "subject"), "short-id", person), "base64url").toString("hex", 0, 4);

/** Those who have signed in to an app, are blocked, or are administrators. */
export function findMatches(context: Context, query: UserQuery): Match[] {
  const { db } = context;
  const alias = aliasFor(context, query.identifier);
  const known = [
    ...findAliases(db, alias).map(({ person, idp }) => ({ person, realm: realmNamed(context, idp) })),
    ...findBlocks(db, alias).flatMap(({ person, realm }) => (person && realm ? { person, realm } : [])),
    ...allAdmins(db).filter(({ aliases }) => aliases.includes(alias)),
  ];
  const found = [...new Map(known.map(({ person, realm }) => [person, realm]))]
    .map(([person, realm]) => {
      const idp = schoolInRealm(db, realm)?.entityId ?? realm;
      return { person, id: shortId(context, person), alias, realm, idp };
    })
    .filter(({ realm }) => !query.idp || realm === realmNamed(context, query.idp))
    .filter(({ id }) => !query.person || id === query.person.trim().toLowerCase());
  // People from a removed school are still found by its entity ID, so it is checked only now.
  if (found.length === 0 && query.idp) requireSchool(context, query.idp);
  return found;
}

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
function checkOneSchool(found: Match[]): void {
  const schools = [...new Set(found.map(({ idp }) => idp))];
  if (schools.length <= 1) return;
  const message = `That identifier is used at several schools. Name one: ${schools.join(", ")}`;
  throw new OperatorError(message, "conflict", { action: "repeat", ask: ["idp"] });
}

/** For what must not happen to a sibling who shares the address. */
export function onlyOne(found: Match[]): Match | undefined {
  if (found.length <= 1) return found[0];
  checkOneSchool(found);
  throw new OperatorError(
    `${found.length} people share that identifier, as siblings can share an address. Use the person's own ` +
      `school user name, or find them and choose one by person id: ${found.map(({ id }) => id).join(", ")}.`,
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

function refuseUnknown(context: Context, query: UserQuery): never {
  refuseIncomplete(context, query);
  const message = query.person
    ? `Nobody with that identifier has the person id ${quoted(query.person)}.`
    : nobodyFound(query.identifier);
  throw new OperatorError(message, "not_found");
}

export const requireMatch = (context: Context, query: UserQuery): Match =>
  onlyOne(findMatches(context, query)) ?? refuseUnknown(context, query);

/** Everyone with the identifier, at one school. */
export function requireMatches(context: Context, query: UserQuery): Match[] {
  const found = findMatches(context, query);
  checkOneSchool(found);
  return found.length > 0 ? found : refuseUnknown(context, query);
}
