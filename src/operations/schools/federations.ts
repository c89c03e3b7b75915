import { resolve } from "node:path";
import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, quoted, refuseProblems } from "../../errors";
import { countSchools, findIdp } from "../../federation/directory-store";
import { readSignerCertificates } from "../../federation/metadata/file-kind";
import { isSameLocation, masked } from "../../federation/names";
import { deleteSource, listSources, type Source } from "../../federation/source-store";
import { isoTime, isoTimeOrNull } from "../../time";
import { describeCertificate } from "../certificates";
import { type Operator, recordChange, tidyList } from "../operator";
import { jobRunner } from "../run-apart";
import { endAccessThrough } from "./end-access";
import type { schoolJobs } from "./jobs";
import { refresh } from "./refresh";
import type * as schemas from "./schemas";
import type { MetadataSource } from "./schools";
import { nameProblem } from "./typed-values";

const runApart = jobRunner<typeof schoolJobs>();

export type FederationView = Static<typeof schemas.FederationView>;
export type RefreshResult = Static<typeof schemas.RefreshResult>;

const schoolsOf = ({ db, clock }: Context, { id }: Source) =>
  countSchools(db, { sourceId: id, trustedAt: clock() });

const view = (context: Context, source: Source): FederationView => ({
  id: source.id,
  name: source.name,
  location: masked(source.location),
  schools: schoolsOf(context, source),
  only: source.only,
  allow_sha1: source.allowSha1,
  certificates: source.certificates.map(describeCertificate),
  valid_until: isoTimeOrNull(source.validUntil),
  refreshed_at: isoTime(source.refreshedAt),
  next_refresh_at: isoTimeOrNull(source.nextRefreshAt),
  last_error: source.lastError,
  action: source.lastFix ?? undefined,
  warnings: source.warnings,
});

/** By number, name or address. */
function requireFederation({ db }: Context, typed: string): Source {
  const which = typed.trim();
  const all = listSources(db, "federation");
  const found =
    all.find(({ id }) => String(id) === which) ??
    all.find(({ name }) => name === which) ??
    all.find(({ name }) => name.toLowerCase() === which.toLowerCase()) ??
    all.find(({ location }) => isSameLocation(location, which) || location === resolve(which));
  if (found) return found;
  throw new OperatorError(`There is no federation ${quoted(which)}.`, "not_found", {
    action: "list_federations",
  });
}

export const listFederations = (context: Context): FederationView[] =>
  listSources(context.db, "federation").map((source) => view(context, source));

export const showFederation = (context: Context, which: string): FederationView =>
  view(context, requireFederation(context, which));

export async function addFederation(
  operator: Operator,
  from: MetadataSource,
  certificateFile: Buffer,
  options: Pick<Static<typeof schemas.NewFederation>, "name" | "only" | "allow_sha1" | "accept_older"> = {},
): Promise<FederationView> {
  const name = options.name?.trim() || undefined;
  refuseProblems([
    nameProblem(name),
    /^\d+$/.test(name ?? "") && "The name cannot be only digits, since each federation also has a number.",
  ]);
  const { sourceId } = await runApart(operator, "addSource", {
    kind: "federation",
    from,
    name,
    certificates: readSignerCertificates(certificateFile),
    only: tidyList(options.only) ?? [],
    allowSha1: options.allow_sha1 ?? false,
    acceptOlder: options.accept_older,
    actor: operator.actor,
  });
  return showFederation(operator, String(sourceId));
}

/** One federation, or else every federation and school that has an address. */
export async function refreshMetadata(
  operator: Operator,
  which?: string,
  acceptOlder = false,
): Promise<RefreshResult[]> {
  // An older copy may list a stolen key, so it is never accepted for several feeds at a stroke.
  if (acceptOlder && !which && listSources(operator.db, "federation").length > 1) {
    throw new OperatorError("Say which federation's older feed to accept.", "invalid", {
      action: "list_federations",
    });
  }
  const sources = which
    ? [requireFederation(operator, which)]
    : listSources(operator.db).filter(({ location }) => location);
  const olderAcceptedBy = acceptOlder ? operator.actor : undefined;
  const results: RefreshResult[] = [];
  for (const source of sources) {
    const failure = await refresh(operator, { sourceId: source.id, olderAcceptedBy });
    const schools = schoolsOf(operator, source);
    results.push({ name: source.name, schools, error: failure?.message ?? null, action: failure?.fix });
  }
  return results;
}

export function removeFederation(operator: Operator, which: string): Promise<{ message: string }> {
  const { db } = operator;
  return db.change(() => {
    const source = requireFederation(operator, which);
    const gone = deleteSource(db, source.id).filter((entityId) => !findIdp(db, entityId));
    endAccessThrough(operator, gone);
    const message = `Removed ${source.name}. People at its ${gone.length} school(s) are signed out.`;
    recordChange(operator, "federation_removed", message);
    return { message };
  });
}
