import type { Context } from "../../../context";
import { addAgain } from "../../../federation/add-again";
import { type Idp, statusOf } from "../../../federation/directory-store";
import { waitingDomains } from "../../../federation/domains";
import { masked } from "../../../federation/names";
import { schoolName } from "../../../federation/school-name";
import { listSources, type Source } from "../../../federation/source-store";
import type { Fix } from "../../../fix";
import { DAY, describeDuration, HOUR, isoTime, MINUTE } from "../../../time";
import { alerting, error, type Issue, type Issues, warning } from "../findings";

export const EXPIRY_NOTICE = 30 * DAY;
const STALE_AFTER = 2 * DAY;
const LONGEST_QUIET_OUTAGE = 6 * HOUR;
/** What a server that has been switched off gets to fetch its metadata again. */
const TIME_TO_CATCH_UP = 20 * MINUTE;

export const describeExpiry = (left: number): string =>
  left > 0 ? `expires in ${describeDuration(left)}` : `expired ${describeDuration(left)} ago`;

function renewal({ id, kind, name, location, lastFix }: Source): [advice: string, fix: Fix] {
  if (!location) return ["Get a current copy of the metadata and add it again.", addAgain(kind)];
  if (lastFix) return ["This will not mend itself.", lastFix];
  return [
    "The server keeps trying while it runs. If the cause is at the other end, tell whoever publishes the metadata.",
    kind === "idp"
      ? { action: "refresh_school", id: name }
      : { action: "refresh_federation", id: String(id) },
  ];
}

/** Failing fetches and the expiry that follows them are one trouble, which gets worse. */
function freshnessIssue(source: Source, name: string, now: number): Issue | false {
  const { location, validUntil, refreshedAt, lastError } = source;
  const left = (validUntil ?? Infinity) - now;
  const isFailing = location !== null && (lastError !== null || now - refreshedAt > STALE_AFTER);
  // A feed that is refreshed normally is always only days from its end.
  if (!isFailing && left > (location ? 0 : EXPIRY_NOTICE)) return false;

  const state = validUntil === null ? "is not being refreshed" : describeExpiry(left);
  const message = [
    `The metadata of ${name} ${state}${left > 0 ? "" : ", so nobody there can sign in"}.`,
    location && `It was last fetched at ${isoTime(refreshedAt)}.`,
    lastError,
  ];
  const issue = (left > 0 ? warning : error)(message.filter(Boolean).join(" "), ...renewal(source));
  // The stored copy carries a short outage, and most end by themselves.
  const quietOutage = Math.min(LONGEST_QUIET_OUTAGE, ((validUntil ?? Infinity) - refreshedAt) / 4);
  const patience = lastError ? (left > 0 ? quietOutage : 0) : TIME_TO_CATCH_UP;
  return alerting(`metadata:${source.id}`, issue, location ? patience : 0);
}

/** A feed can be current while its entry for one school has expired or cannot be used. */
const entryIssue = (context: Context, idp: Idp): Issue =>
  alerting(
    `entry:${idp.entityId}`,
    error(
      `${idp.source.name} no longer has a usable entry for ${schoolName(context, idp)}, so nobody there can sign in.`,
      "Ask the school to renew its metadata at the federation.",
      { action: "refresh_federation", id: String(idp.source.id) },
    ),
  );

function waitingDomainIssue(context: Context, idp: Idp): Issue | false {
  const domains = waitingDomains(idp);
  const issue = warning(
    `The metadata of ${schoolName(context, idp)} now also lists ${domains.join(", ")}. User names there are not trusted yet.`,
    "Accept a domain only if it is the school's own. If it is not, ask the school to remove it.",
    { action: "update_school", id: idp.entityId, values: { accept_domains: domains } },
  );
  return domains.length > 0 && alerting(`domains:${idp.entityId}`, issue);
}

export function metadataIssues(context: Context, idps: Idp[]): Issues {
  const now = context.clock();
  return listSources(context.db).flatMap((source) => {
    const schools = idps.filter((idp) => idp.source.id === source.id);
    // A school that is blocked, or has been replaced, needs no current metadata.
    if (source.kind === "idp" && schools.length === 0) return [];
    const isCurrent = (source.validUntil ?? Infinity) > now;
    const publisher = `This is mended by whoever publishes ${masked(source.location) ?? "the metadata"}.`;
    const name = source.kind === "idp" && schools[0] ? schoolName(context, schools[0]) : source.name;
    return [
      freshnessIssue(source, name, now),
      ...schools.map((idp) => isCurrent && statusOf(idp, now) === "expired" && entryIssue(context, idp)),
      ...schools.map((idp) => waitingDomainIssue(context, idp)),
      ...source.warnings.map((message) => warning(`${name}: ${message}`, publisher)),
    ];
  });
}
