import { type Command, Option, type OptionValues } from "commander";
import { ROLES } from "../identity/roles";
import { CLIENT_TYPES } from "../oidc/clients/client-store";
import { SCOPE_DESCRIPTIONS } from "../oidc/scopes";
import {
  addApp,
  appIdFor,
  type ClientChanges,
  type ClientView,
  listApps,
  removeApp,
  showApp,
  updateApp,
} from "../operations/apps/apps";
import { PRESETS } from "../operations/apps/presets/presets";
import { endOldSecret, rotateAppSecret } from "../operations/apps/secrets";
import { APP_SETTINGS, settingsFor } from "../operations/apps/settings";
import type { Operator } from "../operations/operator";
import { givenSettings, withSettings } from "./declared";
import { fields, message, table } from "./output";
import { run, wholeNumber } from "./run";

const CONDITION_HELP = [
  ["  role=ROLE", ROLES.join(", ")],
  ["  grade=GRADE", "One grade, such as 7 or F, or a range, such as 7-9"],
  ["  unit=CODE", "A school unit code"],
  ["  group=NAME", "A group's whole name. Write \\& for an & in it."],
  ["  entitlement=URI", "A value of eduPersonEntitlement"],
  ["  school=ENTITY_ID", "The school that signed the person in"],
];

const withAppSettings = (command: Command) =>
  withSettings(command, APP_SETTINGS).addHelpText(
    "after",
    `\nScopes:\n${table(Object.entries(SCOPE_DESCRIPTIONS).map(([scope, text]) => [`  ${scope}`, text]))}` +
      '\n  Your own claims may add more: see "appproxy claim list".' +
      `\n\nConditions of a rule, joined with &:\n${table(CONDITION_HELP)}`,
  );

function settingsFrom(operator: Operator, options: OptionValues): ClientChanges {
  const settings = givenSettings(APP_SETTINGS, options);
  settings.introspects &&= settings.introspects.map((app) => appIdFor(operator, app));
  return { ...settings, confirm_sub_change: options.confirmSubChange };
}

function describeOldSecret({ expires, last_used }: NonNullable<ClientView["old_secret"]>): string {
  return `works until ${expires}; ${last_used ? `last used ${last_used}` : "not used since it was replaced"}`;
}

const describeStep = ({ text, fields: values = {}, code }: ClientView["setup"][number], index: number) =>
  [`${index + 1}. ${text}`, table(Object.entries(values).map(([name, value]) => [`   ${name}`, value])), code]
    .filter(Boolean)
    .join("\n\n");

function describe({ setup, ...client }: ClientView): string {
  const has = settingsFor({ id: client.client_id, type: client.type });
  const shown = Object.entries({
    ...client,
    old_secret: client.old_secret && describeOldSecret(client.old_secret),
  })
    .filter(([name]) => name in has || !(name in APP_SETTINGS))
    .filter(([name]) => name !== "access" || client.type !== "service");
  const secretNotice =
    client.client_secret && "Copy the secret now. It is not stored, and cannot be shown again.";
  return [fields(Object.fromEntries(shown)), ...setup.map(describeStep), secretNotice]
    .filter(Boolean)
    .join("\n\n");
}

const runOn = <T>(
  app: string,
  command: Command,
  operation: (operator: Operator, id: string) => T | Promise<T>,
  describeResult: (result: T) => string,
) => run(command, (operator) => operation(operator, appIdFor(operator, app)), describeResult);

function accessOf({ paused, type, access_rules }: ClientView): string | null {
  if (paused) return "paused";
  if (type === "service") return null;
  return access_rules.length > 0 ? "by rule" : "everyone";
}

const describeAll = (clients: ClientView[]) =>
  clients.length === 0
    ? 'No apps yet. Register one with: appproxy client add --name "My app"'
    : table([
        ["ID", "NAME", "TYPE", "SCOPES", "ACCESS"],
        ...clients.map((app) => [app.client_id, app.name, app.type, app.scopes.join(" "), accessOf(app)]),
      ]);

export function addClientCommands(program: Command): void {
  const client = program.command("client").description("register and manage apps");

  withAppSettings(
    client
      .command("add")
      .description("register an app")
      .addOption(
        new Option(
          "--preset <app>",
          "a known app, whose settings are filled in; other flags override them",
        ).choices([...PRESETS.keys()]),
      )
      .option("--app-url <url>", "with a preset: the address that people open the app at")
      .addOption(
        new Option("--type <type>", "native, the default, has no secret; service only checks tokens").choices(
          CLIENT_TYPES,
        ),
      )
      .option("--id <id>", "the client id (default: a random one)"),
  ).action((options, command) => {
    const app = {
      preset: options.preset,
      app_url: options.appUrl,
      type: options.type,
      client_id: options.id,
    };
    return run(
      command,
      (operator) => addApp(operator, { ...settingsFrom(operator, options), ...app }),
      describe,
    );
  });

  client
    .command("list")
    .description("list the apps")
    .action((_, command) => run(command, listApps, describeAll));

  client
    .command("show <app>")
    .description("show an app's settings; here and below, give the app's id or its name")
    .action((app, _, command) => runOn(app, command, showApp, describe));

  withAppSettings(
    client
      .command("update <app>")
      .description('change an app; a list is replaced whole, and "" empties a setting')
      .option("--confirm-sub-change", "allow a change of sector, which gives everyone a new sub"),
  ).action((app, options, command) =>
    runOn(app, command, (operator, id) => updateApp(operator, id, settingsFrom(operator, options)), describe),
  );

  client
    .command("rotate-secret <app>")
    .description("replace an app's secret")
    .option(
      "--keep-old <hours>",
      "let the old secret work this long (default: it stops at once)",
      wholeNumber,
    )
    .action((app, { keepOld }, command) =>
      runOn(app, command, (operator, id) => rotateAppSecret(operator, id, keepOld), describe),
    );

  client
    .command("end-old-secret <app>")
    .description("stop a kept secret now; client show says when it was last used")
    .action((app, _, command) => runOn(app, command, endOldSecret, describe));

  client
    .command("remove <app>")
    .description("remove an app and end its tokens")
    .action((app, _, command) => runOn(app, command, removeApp, message));
}
