import { statSync } from "node:fs";
import { dirname } from "node:path";
import type { Static } from "@sinclair/typebox";
import type { Context } from "../context";
import { messageOf, shellWord } from "../errors";
import { countSchools, type Idp, listIdps } from "../federation/directory";
import { listSources, type Source } from "../federation/source-store";
import { keyPairsFor, oidcSigningKey } from "../instance/key-store";
import { settingsOf } from "../instance/settings";
import { runApart } from "../jobs/run-apart";
import { type Client, listClients } from "../oidc/client-store";
import { PATHS } from "../paths";
import { CLOCK_SKEW } from "../saml/limits";
import { DAY, describeDuration, isoTime, MINUTE, SECOND } from "../time";
import { isSecureUrl } from "../urls";
import { expiryOf } from "./certificates";
import { showApp } from "./clients";
import type * as schemas from "./schemas";
import { schoolName } from "./schools";

export type Finding = Static<typeof schemas.Finding>;
type Issue = Omit<Finding, "check">;
type Issues = (Issue | false | null | undefined)[];

const warning = (message: string, fix: string): Issue => ({ level: "warning", message, fix });
const error = (message: string, fix: string): Issue => ({ level: "error", message, fix });

const EXPIRY_NOTICE = 30 * DAY;
const STALE_AFTER = 2 * DAY;

function findings(check: string, whenWell: string, issues: Issues): Finding[] {
  const found = issues.flatMap((issue) => (issue ? { check, ...issue } : []));
  return found.length > 0 ? found : [{ check, level: "ok", message: whenWell, fix: null }];
}

async function publicUrlIssues({ db }: Context): Promise<Issues> {
  const { url } = settingsOf(db);
  const fix =
    'Check that "appproxy serve" runs, and that DNS, the TLS certificate and any reverse proxy lead to it.';
  try {
    const response = await fetch(url + PATHS.jwks, {
      signal: AbortSignal.timeout(5 * SECOND),
      redirect: "manual",
    });
    if ((await response.text()).includes(oidcSigningKey(db).id)) return [];
    return [error(`${url} answers (status ${response.status}), but not as this server.`, fix)];
  } catch (cause) {
    return [error(`${url} cannot be reached from here: ${messageOf(cause)}`, fix)];
  }
}

function sourceIssues(source: Source, now: number): Issues {
  const { name, location, validUntil, refreshedAt, lastError } = source;
  const renew = location
    ? 'Run "appproxy federation refresh" to try now. The server does it by itself while it runs.'
    : "Get a current copy of the metadata and add it again.";
  const left = (validUntil ?? Infinity) - now;
  const isFailing = lastError !== null || now - refreshedAt > STALE_AFTER;
  // A feed that is refreshed normally is always only days from its end.
  const isAboutToExpire = location ? isFailing && left < STALE_AFTER : left < EXPIRY_NOTICE;
  return [
    left <= 0 &&
      error(
        `The metadata of ${name} expired ${describeDuration(left)} ago, so nobody there can sign in.`,
        renew,
      ),
    left > 0 &&
      isAboutToExpire &&
      warning(`The metadata of ${name} expires in ${describeDuration(left)}.`, renew),
    location !== null &&
      isFailing &&
      warning(
        `The metadata of ${name} was last fetched at ${isoTime(refreshedAt)}. ${lastError ?? ""}`.trim(),
        renew,
      ),
    ...source.warnings.map((message) =>
      warning(`${name}: ${message}`, `This is mended by whoever publishes ${location ?? "the metadata"}.`),
    ),
  ];
}

function expiryIssue(what: string, certificates: string[], now: number, fix: string): Issue | false {
  const left = Math.max(...certificates.map((certificate) => expiryOf(certificate) ?? Infinity)) - now;
  const when = left > 0 ? `expires in ${describeDuration(left)}` : `expired ${describeDuration(left)} ago`;
  return left < EXPIRY_NOTICE && warning(`${what} ${when}.`, fix);
}

function certificateIssues(context: Context, idps: Idp[]): Issues {
  const { db, clock } = context;
  const samlKeys = keyPairsFor(db, "saml");
  const stillWorks = "It still works here, but a new one is likely to follow.";
  return [
    expiryIssue(
      "This server's SAML certificate",
      samlKeys.map(({ publicKey }) => publicKey),
      clock(),
      'Run "appproxy keys rotate saml".',
    ),
    samlKeys.length > 1 &&
      warning(
        "A SAML key rollover is under way.",
        'When schools have the new metadata, run "appproxy keys rotate saml" again.',
      ),
    ...listSources(db, "federation").map(({ name, certificates }) =>
      expiryIssue(
        `The signing certificate of ${name}`,
        certificates,
        clock(),
        `${stillWorks} Add the federation again with both in one file.`,
      ),
    ),
    ...idps
      .filter(({ source }) => source.location === null)
      .map((idp) =>
        expiryIssue(
          `The certificate of ${schoolName(context, idp)}`,
          idp.certificates,
          clock(),
          `${stillWorks} Add the school's metadata again then, or add it by URL.`,
        ),
      ),
  ];
}

function clockIssue(context: Context, idp: Idp): Issue | false {
  const offset = idp.settings.clockOffset ?? 0;
  const message = `The clock of ${schoolName(context, idp)} was last seen ${describeDuration(offset)} ${offset > 0 ? "ahead of" : "behind"} this server's.`;
  const fix = `Turn on time synchronisation (NTP) on both. Sign-ins fail past ${describeDuration(CLOCK_SKEW)}.`;
  return Math.abs(offset) > MINUTE && (Math.abs(offset) > CLOCK_SKEW ? error : warning)(message, fix);
}

function permissionIssues({ db }: Context): Issues {
  // Windows has no modes to read.
  if (process.platform === "win32") return [];
  const modeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.mode ?? 0;
  const folder = dirname(db.file);
  return [
    ...[db.file, `${db.file}-wal`].map(
      (file) =>
        (modeOf(file) & 0o077) !== 0 &&
        error(`Other users can open ${file}, which holds the keys.`, `Run: chmod 600 ${shellWord(file)}`),
    ),
    (modeOf(folder) & 0o022) !== 0 &&
      warning(`Other users can write in ${folder}.`, `Run: chmod 700 ${shellWord(folder)}`),
  ];
}

function schoolIssues(context: Context, idp: Idp): Issues {
  const name = schoolName(context, idp);
  const update = `appproxy idp update ${shellWord(idp.entityId)}`;
  return [
    idp.settings.allowSha1 &&
      warning(`${name} may sign with SHA-1.`, `Have it use SHA-256, then run: ${update} --no-allow-sha1`),
    !isSecureUrl(idp.singleSignOn.location) &&
      warning(`${name} takes passwords without https.`, "Have the school turn on https."),
    idp.source.kind === "federation" &&
      idp.scopes.length + idp.settings.scopes.length === 0 &&
      warning(
        `${name} has no scope, so its user names and roles are kept from apps.`,
        `Confirm its domain, then run: ${update} --scope DOMAIN`,
      ),
  ];
}

function appIssues(context: Context, client: Client): Issues {
  const update = `appproxy client update ${shellWord(client.id)}`;
  return [
    client.type === "native" &&
      !client.requirePkce &&
      warning(
        `${client.name} may sign in without PKCE, so another app on the device could take its code.`,
        `When the app sends PKCE, run: ${update} --pkce required`,
      ),
    client.scopes.includes("personal") &&
      warning(
        `${client.name} may receive personal identity numbers.`,
        `If it does not need them, run: ${update} --scope "…"`,
      ),
    client.refreshMaxDays > 90 &&
      warning(
        `${client.name} keeps people signed in for ${client.refreshMaxDays} days, also after they leave school.`,
        `Run: ${update} --refresh-max-days 30`,
      ),
    ...showApp(context, client.id).warnings.map((message) =>
      warning(`${client.name}: ${message}`, `Correct it with: ${update}`),
    ),
  ];
}

function settingIssues(context: Context, idps: Idp[]): Issues {
  const { db } = context;
  const settings = settingsOf(db);
  const unscoped = listSources(db, "federation").length > 0 && countSchools(db, { withoutScope: true });
  return [
    !settings.contact &&
      warning(
        "No contact address is set. Federations require one, and error pages show it.",
        "Run: appproxy config set contact it@your-school.example",
      ),
    settings.trusted_proxies.some((network) => network.endsWith("/0")) &&
      warning(
        "Every address is trusted as a proxy, so anyone can dodge the rate limit.",
        "Set trusted_proxies to your reverse proxy's address only.",
      ),
    ...listSources(db, "federation").map(
      ({ name, allowSha1 }) =>
        allowSha1 &&
        warning(
          `${name} and its schools may sign with SHA-1.`,
          "Add the federation again without --allow-sha1 when it can.",
        ),
    ),
    !!unscoped &&
      warning(
        `${unscoped} federation school(s) declare no scope. They can sign in, but their user names and roles are kept from apps.`,
        "If an app needs those from a school, run: appproxy idp update ENTITY_ID --scope DOMAIN",
      ),
    ...idps.flatMap((idp) => schoolIssues(context, idp)),
    ...listClients(db).flatMap((client) => appIssues(context, client)),
  ];
}

/** The checks that are quick enough for every view of the console's front page. */
export function quickFindings(context: Context): Finding[] {
  const { db, clock } = context;
  const idps = listIdps(db, { inUse: true }).filter(({ settings }) => !settings.blocked);
  return [
    ...findings(
      "metadata",
      "All metadata is current.",
      listSources(db).flatMap((source) => sourceIssues(source, clock())),
    ),
    ...findings("certificates", "No certificate is about to expire.", certificateIssues(context, idps)),
    ...findings(
      "clocks",
      "No IdP's clock has been seen to be off.",
      idps.map((idp) => clockIssue(context, idp)),
    ),
    ...findings("permissions", "Only its owner can open the database.", permissionIssues(context)),
    ...findings("settings", "No setting is weak.", settingIssues(context, idps)),
  ];
}

export async function diagnose(context: Context): Promise<Finding[]> {
  const { db, clock } = context;
  const damage = await runApart(context, "integrityProblems");
  const integrity = findings(
    "database",
    "The database is intact.",
    damage.map((problem) =>
      error(
        `The database is damaged: ${problem}`,
        'Stop the server and run "appproxy restore FILE --force" with your latest backup.',
      ),
    ),
  );
  // The other checks read the database.
  if (damage.length > 0) return integrity;
  return [
    ...findings("public_url", `${settingsOf(db).url} leads to this server.`, await publicUrlIssues(context)),
    ...findings("set_up", "There are schools and apps.", [
      countSchools(db, { trustedAt: clock() }) === 0 &&
        warning("No school can sign in.", 'Run "appproxy idp add" or "appproxy federation add".'),
      listClients(db).length === 0 && warning("No app is registered.", 'Run "appproxy client add".'),
    ]),
    ...quickFindings(context),
    ...integrity,
  ];
}
