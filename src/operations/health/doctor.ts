import type { Context } from "../../context";
import { messageOf } from "../../errors";
import { countSchools, type Idp, listIdps } from "../../federation/directory-store";
import { outboundFetch } from "../../http/outbound";
import { oidcSigningKey } from "../../instance/key-store";
import { settingsOf } from "../../instance/settings";
import { listClients } from "../../oidc/clients/client-store";
import { PATHS } from "../../paths";
import { SECOND } from "../../time";
import type { Trouble } from "../alerts/troubles";
import { jobRunner } from "../run-apart";
import type { upkeepJobs } from "../upkeep-jobs";
import { alertIssues, describeAlerts } from "./checks/alerts";
import { backupIssue, describeBackups } from "./checks/backups";
import { certificateIssues } from "./checks/certificates";
import { metadataIssues } from "./checks/metadata";
import { mismatchIssues } from "./checks/people";
import { clockIssue, signInIssues } from "./checks/sign-ins";
import { diskIssues, permissionIssues } from "./checks/storage";
import { settingIssues } from "./checks/weak-settings";
import { error, type Finding, findings, type Issues, warning } from "./findings";
import { handoverIssue } from "./handover";

const runApart = jobRunner<typeof upkeepJobs>();

const schoolsInUse = ({ db }: Context): Idp[] =>
  listIdps(db, { inUse: true }).filter(({ settings }) => !settings.blocked);

/** What can go wrong while nobody is watching. */
const watchedChecks = (context: Context, idps: Idp[]): Parameters<typeof findings>[] => [
  ["sign_ins", "No school or app has only failures.", signInIssues(context)],
  ["people", "No account is refused for bringing another's user name.", mismatchIssues(context)],
  ["metadata", "All metadata is current.", metadataIssues(context, idps)],
  ["certificates", "No certificate is about to expire.", certificateIssues(context, idps)],
  ["clocks", "No IdP's clock has been seen to be off.", idps.map((idp) => clockIssue(context, idp))],
  ["own_metadata", "Schools have no new attributes to learn of.", [handoverIssue(context)]],
  ["backups", describeBackups(context), [backupIssue(context)]],
  ["alerts", describeAlerts(context), alertIssues(context)],
  ["disk", "The database's disk has room.", diskIssues(context)],
  ["permissions", "Only its owner can open the database.", permissionIssues(context)],
];

export const currentTroubles = (context: Context): Trouble[] =>
  watchedChecks(context, schoolsInUse(context)).flatMap(([, , issues]) =>
    issues.filter((issue): issue is Trouble => !!issue && "key" in issue),
  );

/** The checks that are quick enough for every view of the console's front page. */
export function quickFindings(context: Context): Finding[] {
  const idps = schoolsInUse(context);
  return [
    ...watchedChecks(context, idps).flatMap((check) => findings(...check)),
    ...findings("settings", "No setting is weak.", settingIssues(context, idps)),
  ];
}

async function publicUrlIssues({ db }: Context): Promise<Issues> {
  const { url } = settingsOf(db);
  const advice =
    'Check that "appproxy serve" runs, and that DNS, the TLS certificate and any reverse proxy lead to it.';
  try {
    const response = await outboundFetch(url + PATHS.jwks, {
      signal: AbortSignal.timeout(5 * SECOND),
      redirect: "manual",
    });
    if ((await response.text()).includes(oidcSigningKey(db).id)) return [];
    return [error(`${url} answers (status ${response.status}), but not as this server.`, advice)];
  } catch (cause) {
    return [error(`${url} cannot be reached from here: ${messageOf(cause)}`, advice)];
  }
}

const setUpIssues = ({ db, clock }: Context): Issues => [
  countSchools(db, { trustedAt: clock() }) === 0 &&
    warning("No school can sign in.", "Add a school, or join a federation.", { action: "add_school" }),
  listClients(db).length === 0 && warning("No app is registered.", "Register one.", { action: "add_app" }),
];

export async function diagnose(context: Context): Promise<Finding[]> {
  const damage = await runApart(context, "integrityProblems");
  const integrity = findings(
    "database",
    "The database is intact.",
    damage.map((problem) =>
      error(`The database is damaged: ${problem}`, "Stop the server and restore your latest backup.", {
        action: "restore",
      }),
    ),
  );
  // The other checks read the database.
  if (damage.length > 0) return integrity;
  const { url } = settingsOf(context.db);
  return [
    ...findings("public_url", `${url} leads to this server.`, await publicUrlIssues(context)),
    ...findings("set_up", "There are schools and apps.", setUpIssues(context)),
    ...quickFindings(context),
    ...integrity,
  ];
}
