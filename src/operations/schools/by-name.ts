import type { Context } from "../../context";
import { OperatorError, quoted } from "../../errors";
import { findIdp, findSchools, listIdpSettings, type School } from "../../federation/directory-store";
import { fold, hostOf, isUnnamed } from "../../federation/names";

/** A school in a federation chooses its own name, so a name must never stand in for another's entity ID. */
const isEntityId = ({ db }: Context, text: string) =>
  /^[a-z][a-z\d+.-]*:\S+$/i.test(text) ||
  findIdp(db, text) !== undefined ||
  listIdpSettings(db).some(({ entityId }) => entityId === text);

/** Those with this whole name. With `trustedAt`, only those that can sign in then. */
export function schoolsNamed(context: Context, typed: string, trustedAt?: number): School[] {
  if (!typed || isEntityId(context, typed)) return [];
  return findSchools(context.db, { search: typed, trustedAt }, -1).filter((school) => {
    const names = isUnnamed(school) ? [hostOf(school.entityId)] : Object.values(school.names);
    return names.some((name) => fold(name) === fold(typed));
  });
}

/** The entity ID of the one school with this whole name, apart from `except`. Any other text comes back as it is. */
export function entityIdMeant(context: Context, typed: string, except?: string): string {
  const named = schoolsNamed(context, typed).filter(({ entityId }) => entityId !== except);
  if (named.length < 2) return named[0]?.entityId ?? typed;
  const some = named.slice(0, 8).map(({ entityId }) => quoted(entityId));
  throw new OperatorError(
    `Several schools are named ${quoted(typed)}. Give the entity ID of the one you mean: ${some.join(", ")}.`,
    "conflict",
    { action: "list_schools" },
  );
}
