import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { quoted } from "../../errors";
import { type Idp, statusOf } from "../../federation/directory-store";
import { waitingDomains } from "../../federation/domains";
import { hostOf, isUnnamed, masked } from "../../federation/names";
import { schoolName } from "../../federation/school-name";
import { findSource } from "../../federation/source-store";
import { firstEntityIdOf } from "../../people/succession";
import { isoTimeOrNull } from "../../time";
import { describeCertificate } from "../certificates";
import type * as schemas from "./schemas";
import { settingsInEffect } from "./settings";

export type IdpView = Static<typeof schemas.IdpView>;

function warningsFor({ db }: Context, idp: Idp): string[] {
  const { source, scopes, settings } = idp;
  const { replacedBy, trustEmail } = settings;
  return [
    ...((source.kind === "idp" && findSource(db, source.id)?.warnings) || []),
    isUnnamed(idp) &&
      `Its metadata has no name, so pupils see ${hostOf(idp.entityId)}. Give it the school's name.`,
    replacedBy && `It was replaced by ${quoted(replacedBy)}, so nobody can sign in here.`,
    trustEmail &&
      scopes.length + settings.scopes.length === 0 &&
      "It has no domain, so no e-mail address counts as verified. Add the school's domain.",
  ].filter((warning) => typeof warning === "string");
}

export function schoolView(context: Context, idp: Idp): IdpView {
  const { name: _, ...settings } = settingsInEffect(idp);
  const listedDomains = idp.scopes.map(({ value }) => value);
  return {
    entity_id: idp.entityId,
    name: schoolName(context, idp),
    status: statusOf(idp, context.clock()),
    federation: idp.source.kind === "federation" ? idp.source.name : null,
    metadata_url: masked(idp.source.location),
    valid_until: isoTimeOrNull(idp.validUntil),
    sign_in_url: idp.singleSignOn.location,
    binding: idp.singleSignOn.binding,
    single_logout: idp.singleLogout !== undefined,
    hidden: idp.hidden ?? false,
    error_url: idp.errorUrl ?? null,
    metadata_domains: listedDomains,
    metadata_scopes: listedDomains,
    waiting_domains: waitingDomains(idp),
    ...settings,
    subject_source: idp.settings.subjectSource,
    first_entity_id: firstEntityIdOf(idp),
    replaced_by: idp.settings.replacedBy,
    certificates: idp.certificates.map(describeCertificate),
    warnings: warningsFor(context, idp),
  };
}
