import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, quoted } from "../../errors";
import {
  DEFAULT_IDP_SETTINGS,
  findIdp,
  type Idp,
  listIdps,
  type SchoolFilter,
  saveIdpSettings,
  settingsOfIdp,
} from "../../federation/directory-store";
import { isSameLocation } from "../../federation/names";
import { schoolName } from "../../federation/school-name";
import { deleteSource, listSources } from "../../federation/source-store";
import { given, type Operator, recordChange } from "../operator";
import { jobRunner } from "../run-apart";
import { entityIdMeant } from "./by-name";
import { applyChange, type IdpChanges, readChange } from "./change";
import { endAccessThrough } from "./end-access";
import type { schoolJobs } from "./jobs";
import { refresh } from "./refresh";
import type * as schemas from "./schemas";
import { type IdpView, schoolView } from "./view";

const runApart = jobRunner<typeof schoolJobs>();

export type AddedIdp = Static<typeof schemas.AddedIdp>;

/** A URL or an absolute path, or else the document itself. */
export type MetadataSource = string | Uint8Array;

/** By its entity ID, or by its whole name if no other school has it. */
export function requireSchool(context: Context, typed: string): Idp {
  const entityId = entityIdMeant(context, typed.trim());
  const idp = findIdp(context.db, entityId);
  if (idp) return idp;
  const { replacedBy } = settingsOfIdp(context.db, entityId);
  throw new OperatorError(
    `There is no school with the entity ID or name ${quoted(entityId)}. ` +
      (replacedBy
        ? `It was replaced by ${quoted(replacedBy)}.`
        : "It must match exactly, also in a closing slash."),
    "not_found",
    { action: "list_schools" },
  );
}

export const listSchools = (context: Context, filter?: SchoolFilter, limit?: number): IdpView[] =>
  listIdps(context.db, filter, limit).map((idp) => schoolView(context, idp));

export const showSchool = (context: Context, entityId: string): IdpView =>
  schoolView(context, requireSchool(context, entityId));

/** An address that already belongs to a school most likely means that its entity ID has changed. */
function withAdviceToReplace({ db }: Context, added: AddedIdp): AddedIdp {
  const { entity_id, warnings } = added;
  const address = findIdp(db, entity_id)?.source.location ?? null;
  const earlier = listSources(db, "idp").find(
    ({ name, location }) => name !== entity_id && isSameLocation(location, address),
  );
  if (!earlier) return added;
  const warning =
    `${quoted(earlier.name)} came from the same address. If this is the same school, let the new IdP replace ` +
    "the old one before anyone signs in. Otherwise apps will not recognise its people.";
  return {
    ...added,
    warnings: [...warnings, warning],
    action: { action: "update_school", id: entity_id, values: { replaces: earlier.name } },
  };
}

/** Adding a school that is already there replaces its metadata and keeps its settings. */
export async function addSchool(
  operator: Operator,
  from: MetadataSource,
  changes: Omit<Static<typeof schemas.NewIdp>, "url" | "metadata"> = {},
): Promise<AddedIdp> {
  const { entityId, replaced, warning } = await runApart(
    operator,
    "addSchool",
    from,
    { ...readChange(changes), isSameSchool: changes.confirm_same_school },
    operator.actor,
  );
  const school = showSchool(operator, entityId);
  const warnings = school.warnings.concat(warning ?? []);
  return withAdviceToReplace(operator, { ...school, warnings, replaced });
}

export function updateSchool(operator: Operator, entityId: string, changes: IdpChanges): Promise<IdpView> {
  return operator.db.change(() => {
    const idp = requireSchool(operator, entityId);
    applyChange(operator, idp, readChange(changes));
    // No event may hold a group's name.
    const recorded = given({ ...changes, roles: changes.roles && "(not recorded)" });
    const detail = `Changed ${schoolName(operator, idp)}: ${JSON.stringify(recorded)}`;
    recordChange(operator, "idp_updated", detail, { idp: idp.entityId });
    return showSchool(operator, idp.entityId);
  });
}

/** For a federation's school, this fetches the whole feed. */
export async function refreshSchool(operator: Operator, typed: string): Promise<IdpView> {
  const { source, entityId } = requireSchool(operator, typed);
  const failure = await refresh(operator, { sourceId: source.id });
  if (failure) throw new OperatorError(failure.message, "invalid", failure.fix);
  if (findIdp(operator.db, entityId)) return showSchool(operator, entityId);
  throw new OperatorError(
    `The feed was fetched, and ${source.name} no longer lists this school.`,
    "not_found",
  );
}

/** What `sub` is made from is kept, so that people are the same if the school is added again. */
export function removeSchool(operator: Operator, typed: string): Promise<{ message: string }> {
  const { db } = operator;
  return db.change(() => {
    const idp = requireSchool(operator, typed);
    const { entityId } = idp;
    if (idp.source.kind === "idp") deleteSource(db, idp.source.id);
    // A feed would bring it back at the next refresh.
    const federation = findIdp(db, entityId)?.source.name;
    const { subjectSource, attributeNames, formerEntityId, replacedBy } = idp.settings;
    const kept = { subjectSource, attributeNames, formerEntityId, replacedBy, blocked: replacedBy !== null };
    saveIdpSettings(db, entityId, federation ? { blocked: true } : { ...DEFAULT_IDP_SETTINGS, ...kept });
    endAccessThrough(operator, [entityId]);

    const message =
      `Removed ${schoolName(operator, idp)}. Its people are signed out.` +
      (federation ? ` ${federation} still lists it, so it stays blocked until you unblock it.` : "");
    recordChange(operator, "idp_removed", message, { idp: entityId });
    return { message };
  });
}
