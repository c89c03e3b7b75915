import { dirname } from "node:path";
import type { Command } from "commander";
import { ENVIRONMENT, UNIT, USER } from "../../install/places";
import { settingProblem } from "../../instance/settings";
import type { InitialSettings } from "../../operations/instance/init";
import { LETS_ENCRYPT, type ServeFlags } from "../../server/flags";
import { print, printable } from "../output";
import { namedDataDir } from "../run";
import { askLanguage, canAsk, withInitialOptions } from "./init";
import { withListenOptions } from "./serve";

type Options = ServeFlags &
  Partial<InitialSettings> & { entityId?: string; behindProxy?: boolean; dryRun?: boolean };

const QUESTIONS = {
  url: "The public address, such as https://login.school.example:",
  name: "The service's name, which pupils see:",
  contact: "E-mail address of the technical contact:",
};

/** Enter leaves it out. */
function ask(key: keyof typeof QUESTIONS): string | undefined {
  for (;;) {
    const answer = prompt(QUESTIONS[key])?.trim();
    const problem = answer && settingProblem(key, answer);
    if (!problem) return answer || undefined;
    console.log(printable(problem));
  }
}

function askForMissing(settings: Partial<InitialSettings>): void {
  settings.url ??= ask("url");
  if (!settings.url) return;
  settings.name ??= ask("name");
  settings.contact ??= ask("contact");
  settings.language ??= askLanguage();
}

const describeDryRun = ({ steps, unit }: { steps: string[]; unit: string }) =>
  `Nothing was changed. Without --dry-run, install would:\n\n${steps.map((step, index) => `${index + 1}. ${step}`).join("\n")}\n\n${UNIT}:\n\n${unit}`;

type Installed = Awaited<ReturnType<typeof import("../../install/install").install>>;

const describeInstalled = (done: Installed) =>
  [
    `\nAppProxy ${done.version} is ${done.changed ? "" : "already "}running, for ${done.url}`,
    `  Data           ${done.data}`,
    `  Daily backups  ${done.backup_dir ?? "off"}`,
    "  Log            journalctl -u appproxy",
    "  Commands       sudo appproxy --help",
    done.moved_from &&
      `\nThe data was moved from ${dirname(done.moved_from)}. Delete that folder, or commands that you run beside it will look there.`,
    done.proxy_to &&
      `\nHave your web server do https for that address, and pass requests on to ${done.proxy_to}.`,
    `\nOpen this link to the console, which guides you through adding your school and your first app:\n  ${done.console_link}`,
  ]
    .filter(Boolean)
    .join("\n");

async function install(options: Options, command: Command) {
  const { url, name, contact, language, entityId, behindProxy = false, dryRun, ...flags } = options;
  const { takeCharge } = await import("../../install/system");
  const { findDatabase, makePlan } = await import("../../install/plan");
  const { install, stepsOf } = await import("../../install/install");
  using _lock = dryRun ? undefined : takeCharge();

  const database = findDatabase(namedDataDir(command));
  const settings = { url, name, contact, language, entity_id: entityId };
  if (!database && canAsk(command)) askForMissing(settings);
  const plan = await makePlan({ database, settings, flags, behindProxy });
  if (dryRun) return print(command, { steps: stepsOf(plan), unit: plan.unit }, describeDryRun);

  if (database && (name ?? contact ?? language ?? entityId) !== undefined) {
    console.error('The instance is set up, so its settings stay. Change them with "appproxy config set".');
  }
  if (plan.listens.acme?.directory === LETS_ENCRYPT && !plan.listened?.acme) {
    console.error(
      "The certificate comes from Let's Encrypt, on their terms: https://letsencrypt.org/repository/",
    );
  }
  print(command, await install(plan, (step) => console.error(printable(`${step} …`))), describeInstalled);
}

const INSTALL_HELP = `
The default is --acme. Run it again at any time: with a newer executable to
upgrade, or with another way to do https. It keeps what you leave out.

It takes over a hand-made appproxy.service. If nothing is installed, it moves in
the database from --data, APPPROXY_DATA or ./data.

Put variables for the service, such as HTTPS_PROXY, in ${ENVIRONMENT}.`;

export function addInstallCommands(program: Command): void {
  const command = program
    .command("install")
    .description("install or upgrade it as a systemd service, with https and daily backups")
    .option("--url <url>", "the public address, such as https://login.school.example");
  withInitialOptions(command)
    .option("--behind-proxy", "serve plain http to a web server that does https")
    .option("--dry-run", "show the steps and the unit file, and change nothing");
  withListenOptions(command).addHelpText("after", INSTALL_HELP).action(install);

  program
    .command("uninstall")
    .description("remove the service and the executable, and keep the data and the backups")
    .action(async (_, command) => {
      const { takeCharge } = await import("../../install/system");
      const { uninstall } = await import("../../install/uninstall");
      using _lock = takeCharge();
      print(
        command,
        uninstall(),
        ({ removed, kept }) =>
          `Stopped the service, and removed ${removed.join(" and ")}.\n` +
          `The user ${USER} stays, and so do these. The data and the backups hold the keys and pupils' data.\n` +
          kept.map((path) => `  ${path}`).join("\n"),
      );
    });
}
