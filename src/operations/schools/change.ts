// Reading and applying a change to a school, whether it comes with its metadata or later.

import type { Static } from "@sinclair/typebox";
import { refuseProblems } from "../../errors";
import { type Idp, type IdpSettings, saveIdpSettings } from "../../federation/directory-store";
import { acceptDomains } from "../../federation/domains";
import { forgetLastingIdentifiers } from "../../people/record-store";
import { changesSubjectSource } from "../../people/sub-change";
import { realmOfEntity } from "../../people/succession";
import { storedChanges } from "../declared/setting";
import { given, type Operator, tidyList } from "../operator";
import { entityIdMeant } from "./by-name";
import { endAccessThrough } from "./end-access";
import { hasReplaced, replaceIdp, unblockReplaced } from "./replace";
import type * as schemas from "./schemas";
import { SCHOOL_SETTINGS } from "./settings";
import { changeSubjectSource } from "./subject-source";
import {
  attributeProblems,
  domainProblems,
  nameProblem,
  productProblem,
  roleProblems,
  separatorProblem,
  signOutUrlProblem,
  subjectSourceNamed,
  subjectSourceProblem,
} from "./typed-values";

export type IdpChanges = Static<typeof schemas.IdpChanges>;

export interface SchoolChange {
  settings: Partial<IdpSettings>;
  replaces?: string;
  acceptedDomains: string[];
  confirmed?: boolean;
  relearns?: boolean;
  /** With new metadata: whether the operator vouches that it is from the school that it names. */
  isSameSchool?: boolean;
}

export function readChange(changes: IdpChanges & { scopes?: string[] }): SchoolChange {
  const { subject_source, domains, scopes, blocked } = changes;
  const settings = storedChanges<IdpSettings, undefined>(SCHOOL_SETTINGS, changes, undefined);
  const replaces = changes.replaces?.trim();
  refuseProblems([
    nameProblem(settings.name),
    productProblem(changes.product),
    separatorProblem(settings.groupSeparator),
    signOutUrlProblem(settings.signOutUrl),
    domains &&
      scopes &&
      !Bun.deepEquals(domains, scopes) &&
      "scopes is an older name for domains. Give only one.",
    ...domainProblems(settings.scopes),
    ...roleProblems(changes.roles),
    ...attributeProblems(changes.attribute_names),
    subjectSourceProblem(subject_source),
    replaces === "" && "Say which IdP this one replaces.",
    replaces && blocked && "An IdP cannot both replace another and be blocked.",
  ]);
  return {
    settings: { ...settings, ...given({ subjectSource: subjectSourceNamed(subject_source ?? ""), blocked }) },
    replaces,
    acceptedDomains: tidyList(changes.accept_domains) ?? [],
    confirmed: changes.confirm_sub_change,
    relearns: changes.relearn_identifiers,
  };
}

/** Inside a `db.change`. */
export function applyChange(operator: Operator, idp: Idp, change: SchoolChange): void {
  const { db } = operator;
  const { settings, confirmed } = change;
  const replaces = change.replaces && entityIdMeant(operator, change.replaces, idp.entityId);
  if (replaces && !hasReplaced(db, idp, replaces)) {
    const blocked = settings.blocked ?? idp.settings.blocked;
    const { subjectSource } = settings;
    replaceIdp(
      operator,
      { ...idp, settings: { ...idp.settings, blocked } },
      { replaces, subjectSource, confirmed },
    );
  } else if (idp.settings.replacedBy && settings.blocked === false) unblockReplaced(db, idp, confirmed);
  else if (changesSubjectSource(idp.settings, settings)) changeSubjectSource(operator, idp, confirmed);
  if (change.relearns) forgetLastingIdentifiers(db, realmOfEntity(db, idp.entityId));
  saveIdpSettings(db, idp.entityId, settings);
  acceptDomains(db, idp, change.acceptedDomains);
  if (settings.blocked) endAccessThrough(operator, [idp.entityId]);
}

/** Adding a school lets it sign in again after it was removed, but not after it was replaced. */
export function applyToAdded(operator: Operator, idp: Idp, change: SchoolChange): void {
  const settings = idp.settings.replacedBy ? change.settings : { ...change.settings, blocked: false };
  applyChange(operator, idp, { ...change, settings });
}
