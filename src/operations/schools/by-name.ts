import type { Context } from "../../context";
import { OperatorError, quoted } from "../../errors";
import { findIdp, findSchools, listIdpSettings } from "../../federation/directory-store";
import { fold, hostOf, isUnnamed } from "../../federation/names";

/** A school in a federation chooses its own name, so a name must never stand in for another's entity ID. */
const isEntityId = ({ db }: Context, text: string) =>
  /^[a-z][a-z\d+.-]*:\S+$/i.test(text) ||
  findIdp(db, text) !== undefined ||
  listIdpSettings(db).some(({ entityId }) => entityId === text);

/** The entity ID of the one school with this whole name, apart from `except`. Any other text comes back as it is. */
export function entityIdMeant(context: Context, typed: string, except?: string): string {
  if (!typed || isEntityId(context, typed)) return typed;
  const named = findSchools(context.db, { search: typed }, -1).filter((school) => {
    const names = isUnnamed(school) ? [hostOf(school.entityId)] : Object.values(school.names);
    return school.entityId !== except && names.some((name) => fold(name) === fold(typed));
  });
  if (named.length < 2) return named[0]?.entityId ?? typed;
  const some = named.slice(0, 8).map(({ entityId }) => quoted(entityId));
  throw new OperatorError(
    `Several schools are named ${quoted(typed)}. Give the entity ID of the one you mean: ${some.join(", ")}.`,
    "conflict",
    { action: "list_schools" },
  );
}
