// People know schools by name, and settings hold entity IDs.
import type { Context } from "../../context";
import { OperatorError, quoted } from "../../errors";
import { countSchools, findIdp, findSchools, type School } from "../../federation/directory-store";
import { hostOf } from "../../federation/names";
import { schoolName } from "../../federation/school-name";
import { schoolsNamed } from "../schools/by-name";

/** More than this are too many to choose among without a search. */
const MAX_OFFERED = 30;

const MAX_SUGGESTED = 8;

export interface SchoolOption {
  entityId: string;
  name: string;
  /** Tells apart two schools with one name. */
  host: string;
}

const optionFor = (context: Context, school: School): SchoolOption => ({
  entityId: school.entityId,
  name: schoolName(context, school),
  host: hostOf(school.entityId),
});

/** A school that is not known keeps its entity ID as its name. */
const knownOrNot = (context: Context, entityId: string) =>
  optionFor(context, findIdp(context.db, entityId) ?? { entityId, names: { und: entityId } });

export const schoolNamer =
  (context: Context) =>
  (entityId: string): string =>
    knownOrNot(context, entityId).name;

export const schoolOptions = (context: Context, entityIds: string[]): SchoolOption[] =>
  [...new Set(entityIds)]
    .map((entityId) => knownOrNot(context, entityId))
    .sort((a, b) => a.name.localeCompare(b.name, "sv"));

/** Every school if they are few, and else those in use. The chosen ones are always among them. */
export function schoolsToOffer(
  context: Context,
  chosen: string[],
): { offered: SchoolOption[]; hasMore: boolean } {
  const trustedAt = context.clock();
  const hasMore = countSchools(context.db, { trustedAt }) > MAX_OFFERED;
  const found = findSchools(context.db, { trustedAt, inUse: hasMore }, MAX_OFFERED);
  return { offered: schoolOptions(context, [...chosen, ...found.map(({ entityId }) => entityId)]), hasMore };
}

/** The entity ID of the one school with exactly this name. A part of a name is not enough to let a school in. */
export function schoolNamed(context: Context, typed: string): string {
  if (findIdp(context.db, typed)) return typed;
  const trustedAt = context.clock();
  const exact = schoolsNamed(context, typed, trustedAt);
  const [only, second] = exact;
  if (only && !second) return only.entityId;
  const found = second ? exact : findSchools(context.db, { trustedAt, search: typed }, MAX_SUGGESTED);
  const listed = found
    .slice(0, MAX_SUGGESTED)
    .map((school) => `${schoolName(context, school)} (${school.entityId})`);
  const advice = second
    ? `Several schools are named ${quoted(typed)}. Type the entity ID, in brackets below, of the one you mean.`
    : `No school is named exactly ${quoted(typed)}. ${found.length > 0 ? "Did you mean one of these?" : "Check the spelling."}`;
  throw new OperatorError([advice, ...listed].join("\n"));
}
