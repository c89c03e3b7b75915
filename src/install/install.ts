import { existsSync, rmSync } from "node:fs";
import { version } from "../../package.json";
import { messageOf, OperatorError } from "../errors";
import { findServed } from "../instance/https/served-store";
import { settingsOf } from "../instance/settings";
import { createAdminLink } from "../operations/admins/access";
import { serverOptions } from "../server/flags";
import { MINUTE, SECOND } from "../time";
import { placeData, upgradeData, withData } from "./data";
import { BACKUPS, DATA, EXECUTABLE, SERVICE, UNIT, USER } from "./places";
import type { Plan } from "./plan";
import {
  bringBackPrevious,
  forgetPrevious,
  hasPrevious,
  isOutgrown,
  keepData,
  keepProgram,
  previousUnit,
} from "./previous";
import {
  type Condition,
  conditionOf,
  dropIns,
  logSince,
  runningExecutable,
  startService,
  stopService,
} from "./service";
import { ADD_USER, execute, hasUser, isSameContent, replaceFile, THIS_EXECUTABLE, textIn } from "./system";
import { flagsIn } from "./unit";

const CERTIFICATE_DEADLINE = 4 * MINUTE;

/** One line of --dry-run, and of the progress. */
export interface Step {
  says: string;
  run: () => unknown;
}

function preparations(plan: Plan): Step[] {
  const { initial, moveFrom, listened } = plan;
  const steps: (Step | false | undefined)[] = [
    !hasUser() && { says: `Add the user: ${ADD_USER.join(" ")}`, run: () => execute(...ADD_USER) },
    {
      says:
        `Give ${USER} the folders ${DATA} and ${BACKUPS}` +
        (initial ? `, and make the keys for ${plan.url}` : moveFrom ? `, and move ${moveFrom} in` : ""),
      run: () => placeData(plan),
    },
    listened && { says: "Keep the present executable and unit, to go back to", run: keepProgram },
  ];
  return steps.filter((step) => !!step);
}

function changes(plan: Plan): Step[] {
  const settings = Object.entries(plan.defaults).map(([key, value]) => `, and set ${key} to ${value}`);
  const steps: (Step | false | undefined)[] = [
    plan.listened && { says: "Stop the service", run: stopService },
    plan.listened && { says: "Copy the database, to go back to", run: keepData },
    {
      says: `Copy this executable, version ${version}, to ${EXECUTABLE}`,
      run: () => replaceFile(EXECUTABLE, Bun.file(THIS_EXECUTABLE), 0o755),
    },
    { says: `Upgrade and check the database${settings.join("")}`, run: () => upgradeData(plan) },
    { says: `Write ${UNIT}`, run: () => replaceFile(UNIT, plan.unit, 0o644) },
    { says: "Start the service, now and at every boot, and wait until it answers", run: () => start(plan) },
  ];
  return steps.filter((step) => !!step);
}

export const stepsOf = (plan: Plan): string[] =>
  [...preparations(plan), ...changes(plan)].map(({ says }) => says);

async function start({ listens }: Plan): Promise<void> {
  const began = Date.now();
  if ((await startService(listens)) === "down") {
    throw new OperatorError(`The service did not start. Its log says:\n\n${logSince(began)}\n`);
  }
}

/** Gives what went wrong, if no certificate comes. */
async function awaitCertificate({ listens }: Plan, since: number): Promise<string | undefined> {
  for (const giveUpAt = performance.now() + CERTIFICATE_DEADLINE; performance.now() < giveUpAt; ) {
    const condition = await conditionOf(listens);
    if (condition === "serving") return;
    // The log, since the database may still hold the trouble of an earlier attempt.
    if (logSince(since).includes('"acme_failed"')) {
      const trouble = await withData(({ db }) => findServed(db)?.trouble);
      if (trouble) return `${trouble.message}\n${trouble.advice}`;
    }
    await Bun.sleep(SECOND / 2);
  }
  return `No certificate has come yet. The log says:\n\n${logSince(since)}\n`;
}

/** Gives what the operator must be told. */
async function goBack({ url }: Plan): Promise<string> {
  stopService();
  if (!hasPrevious()) {
    if (existsSync(UNIT)) execute("systemctl", "disable", SERVICE);
    rmSync(UNIT, { force: true });
    return `No service was installed. The data stays in ${DATA}. Mend the cause, and run this again.`;
  }
  const listened = serverOptions(url, flagsIn((await previousUnit()) + dropIns()));
  const replaced = await bringBackPrevious(Date.now());
  const condition = await startService(listened);
  forgetPrevious();
  return (
    (condition === "down"
      ? 'The previous version and its data are back, but it does not start either. See "journalctl -u appproxy".'
      : "The previous version and its data are back, and it is running.") +
    (replaced ? `\nThe database as the attempt left it is kept as ${replaced}. You may delete it.` : "")
  );
}

const isUpToDate = ({ unit, defaults }: Plan) =>
  textIn(UNIT) === unit &&
  Object.keys(defaults).length === 0 &&
  [runningExecutable(), EXECUTABLE].every((file) => isSameContent(THIS_EXECUTABLE, file));

async function carryOut(plan: Plan, before: Condition, report: (step: string) => void): Promise<void> {
  async function take(steps: Step[]) {
    for (const { says, run } of steps) {
      report(says);
      await run();
    }
  }
  const began = Date.now();
  let trouble: string | undefined;
  await take(preparations(plan));
  try {
    await take(changes(plan));
    if ((await conditionOf(plan.listens)) !== "serving") {
      report("Wait for the certificate");
      trouble = await awaitCertificate(plan, began);
    }
    if (trouble && before === "serving") throw new OperatorError(trouble);
  } catch (error) {
    report("That failed. Go back");
    const outcome = await goBack(plan).catch(
      (second) => `Going back failed too: ${messageOf(second)}\nMend that, and run this again.`,
    );
    const fix = error instanceof OperatorError ? error.fix : undefined;
    throw new OperatorError(`${messageOf(error)}\n${outcome}`, "invalid", fix);
  }
  forgetPrevious();
  if (!trouble) return;
  throw new OperatorError(
    `AppProxy is installed, but has no certificate yet. ${trouble}\n` +
      'It keeps trying. To try at once when you have mended the cause, run "sudo appproxy install".',
  );
}

/** Installs, upgrades or mends. If the new version does not answer, the previous one and its data come back. */
export async function install(plan: Plan, report: (step: string) => void) {
  // A dropped SSH connection or an impatient Ctrl-C must not leave the service stopped.
  for (const signal of ["SIGHUP", "SIGINT"]) process.on(signal, () => {});
  const before = plan.listened ? await conditionOf(plan.listened) : "down";
  // Whatever answers now is the version to go back to, even if an earlier run was cut short.
  if (before !== "down" || isOutgrown()) forgetPrevious();
  const changed = before !== "serving" || !isUpToDate(plan);
  if (changed) await carryOut(plan, before, report);
  else execute("systemctl", "enable", SERVICE);

  const { host, port, tls, acme } = plan.listens;
  return withData(async (operator) => ({
    version,
    changed,
    url: plan.url,
    data: DATA,
    backup_dir: settingsOf(operator.db).backup_dir || null,
    proxy_to: tls || acme || plan.url.startsWith("http:") ? null : `${host}:${port}`,
    moved_from: plan.moveFrom ?? null,
    console_link: (await createAdminLink(operator)).url,
  }));
}
