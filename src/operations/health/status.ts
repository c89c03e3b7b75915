import type { Static } from "@sinclair/typebox";
import { isStale } from "../../audit/outcomes/outcomes";
import { findOutcome, listOutcomes, type Subject } from "../../audit/outcomes/store";
import type { Context } from "../../context";
import { findIdp, type Idp, listIdps } from "../../federation/directory-store";
import { schoolName } from "../../federation/school-name";
import { listClients } from "../../oidc/clients/client-store";
import { isoTime, isoTimeOrNull } from "../../time";
import { lastBackupAt } from "../backups/backup";
import { lastExpiry, ownCertificates } from "./checks/certificates";
import { tlsExpiry } from "./checks/https";
import { failingIssue } from "./checks/sign-ins";
import type * as schemas from "./schemas";

export type Status = Static<typeof schemas.Status>;
export type SignInHealth = Static<typeof schemas.SignInHealth>;

export function signInHealth(context: Context, subject: Subject): SignInHealth {
  const outcome = findOutcome(context.db, subject);
  const streak = outcome?.streak && !isStale(outcome.streak, context.clock()) ? outcome.streak : undefined;
  const lastSuccessAt = outcome?.lastSuccessAt ?? null;
  return {
    state: failingIssue(context, subject) ? "failing" : lastSuccessAt === null ? "untried" : "working",
    last_success: isoTimeOrNull(lastSuccessAt),
    failures: streak?.count ?? 0,
    last_failure: streak ? { at: isoTime(streak.lastAt), detail: streak.cause.detail } : null,
  };
}

/** Not the thousands in a feed that nobody here has tried. */
function knownSchools({ db }: Context): Idp[] {
  const tried = listOutcomes(db).flatMap(({ kind, id }) => (kind === "school" && findIdp(db, id)) || []);
  const all = [...listIdps(db, { inUse: true }), ...tried];
  return [...new Map(all.map((idp) => [idp.entityId, idp])).values()];
}

export function showStatus(context: Context): Status {
  const { db } = context;
  const backup = lastBackupAt(context);
  return {
    schools: knownSchools(context).map((idp) => ({
      entity_id: idp.entityId,
      name: schoolName(context, idp),
      ...signInHealth(context, { kind: "school", id: idp.entityId }),
      certificate_expires: isoTimeOrNull(lastExpiry(idp.certificates)),
      metadata_expires: isoTimeOrNull(idp.validUntil),
    })),
    apps: listClients(db)
      .filter(({ type }) => type !== "service")
      .map(({ id, name }) => ({ client_id: id, name, ...signInHealth(context, { kind: "app", id }) })),
    tls_certificate_expires: isoTimeOrNull(tlsExpiry(db)),
    saml_certificate_expires: isoTimeOrNull(lastExpiry(ownCertificates(context))),
    last_backup: backup ? isoTime(backup) : null,
  };
}
