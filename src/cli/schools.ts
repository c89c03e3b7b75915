import type { Command, OptionValues } from "commander";
import { isUnnamed } from "../federation/names";
import type { Fix } from "../fix";
import { SUBJECT_SOURCES } from "../identity/subject";
import { withCommand } from "../operations/fix-command";
import type { Operator } from "../operations/operator";
import type { IdpChanges } from "../operations/schools/change";
import {
  type AddedIdp,
  addSchool,
  listSchools,
  refreshSchool,
  removeSchool,
  requireSchool,
  showSchool,
  updateSchool,
} from "../operations/schools/schools";
import { SCHOOL_SETTINGS } from "../operations/schools/settings";
import type { IdpView } from "../operations/schools/view";
import { givenSettings, withSettings } from "./declared";
import { addFederationCommands } from "./federations";
import { metadataLocation } from "./metadata-location";
import { fields, message, table } from "./output";
import { repeatable, run } from "./run";
import { ADD_SCHOOL_HELP, UPDATE_SCHOOL_HELP } from "./school-help";

const withChanges = (command: Command) =>
  withSettings(command, SCHOOL_SETTINGS)
    .option("--subject-source <source>", `What sub is made from: ${SUBJECT_SOURCES.join(", ")}.`)
    .option(
      "--replaces <old-school>",
      "The school has changed IdP. The old one stops working, and people keep their sub if this one sends the same identifier.",
    )
    .option("--confirm-sub-change", "Allow a change that gives people a new sub.");

const changesFrom = (options: OptionValues): IdpChanges => ({
  ...givenSettings(SCHOOL_SETTINGS, options),
  subject_source: options.subjectSource,
  replaces: options.replaces,
  accept_domains: options.acceptDomains,
  relearn_identifiers: options.relearnIdentifiers,
  blocked: options.unblock && false,
  confirm_sub_change: options.confirmSubChange,
});

/** Without the older names for domains, which only the JSON keeps. */
function describeSchool({
  scopes: _,
  metadata_scopes: __,
  action,
  ...school
}: IdpView & { scopes?: string[]; action?: Fix }) {
  const { entity_id: id, waiting_domains } = school;
  const text = withCommand(fields(school), action, "\n");
  if (waiting_domains.length === 0) return text;
  return withCommand(
    `${text}\nWarning: Its metadata lists new domains. Accept them only if they are this school's own.`,
    { action: "update_school", id, values: { accept_domains: waiting_domains } },
    "\n",
  );
}

const describeSchools = (schools: IdpView[]) =>
  schools.length === 0
    ? 'No schools. Add one with "appproxy idp add" or "appproxy federation add".'
    : table([
        ["NAME", "ENTITY ID", "FROM", "STATUS"],
        ...schools.map((idp) => [idp.name, idp.entity_id, idp.federation ?? "added directly", idp.status]),
      ]);

/** A script is not asked, and gets the school's warning instead. */
async function withName(operator: Operator, added: AddedIdp): Promise<AddedIdp> {
  const id = added.entity_id;
  if (!isUnnamed(requireSchool(operator, id))) return added;
  const isAtTerminal = process.stdin.isTTY && process.stdout.isTTY;
  const name = isAtTerminal && prompt("What is the school called? Pupils see this name:")?.trim();
  if (!name) return { action: { action: "update_school", id, ask: ["name"] }, ...added };
  const before = showSchool(operator, id).warnings;
  const named = await updateSchool(operator, id, { name });
  const aboutAdding = added.warnings.filter((warning) => !before.includes(warning));
  return { ...added, ...named, warnings: [...named.warnings, ...aboutAdding] };
}

function addIdpCommands(idp: Command): void {
  withChanges(
    idp
      .command("add")
      .description("trust a school's IdP, or replace its metadata")
      .argument("<file|url>", "its SAML metadata", metadataLocation),
  )
    .option("--confirm-same-school", "Vouch for new keys or a new address for a school that is in use.")
    .addHelpText("after", ADD_SCHOOL_HELP)
    .action((from, options, command) =>
      run(
        command,
        async (operator) => {
          const changes = { ...changesFrom(options), confirm_same_school: options.confirmSameSchool };
          const added = await addSchool(operator, from, changes);
          return command.optsWithGlobals().json ? added : withName(operator, added);
        },
        ({ replaced, ...school }) =>
          `${replaced ? "Replaced the metadata of" : "Added"} ${school.name}.\n\n${describeSchool(school)}\n\n` +
          'Once the school has this server\'s metadata, try a test sign-in in the console ("appproxy admin link").',
      ),
    );

  idp
    .command("list")
    .description("list the schools, also those from federations")
    .option("--search <words>", "only those whose name or domain has these words")
    .option("--all", "also those that are blocked or whose metadata has expired")
    .action(({ search, all }, command) =>
      run(
        command,
        (operator) => listSchools(operator, { search, trustedAt: all ? undefined : operator.clock() }),
        describeSchools,
      ),
    );

  idp
    .command("show <school>")
    .description("show a school's settings")
    .action((entityId, _, command) =>
      run(command, (operator) => showSchool(operator, entityId), describeSchool),
    );

  withChanges(
    idp
      .command("update <school>")
      .description('change a school; a list is replaced whole, and "" empties a setting'),
  )
    .option(
      "--accept-domains <domain>",
      "Accept a new domain that its metadata lists. (repeatable)",
      repeatable,
    )
    .option(
      "--relearn-identifiers",
      "The school has a new directory. Believe the next object ID or SID that comes with each user name.",
    )
    .option("--unblock", "Let a removed federation school sign in again.")
    .addHelpText("after", UPDATE_SCHOOL_HELP)
    .action((entityId, options, command) =>
      run(command, (operator) => updateSchool(operator, entityId, changesFrom(options)), describeSchool),
    );

  idp
    .command("refresh <school>")
    .description("fetch a school's metadata now")
    .action((entityId, _, command) =>
      run(
        command,
        (operator) => refreshSchool(operator, entityId),
        (school) => `The metadata of ${school.name} is up to date.\n\n${describeSchool(school)}`,
      ),
    );

  idp
    .command("remove <school>")
    .description("stop trusting a school, and sign its people out")
    .action((entityId, _, command) => run(command, (operator) => removeSchool(operator, entityId), message));
}

export function addSchoolCommands(program: Command): void {
  addIdpCommands(
    program
      .command("idp")
      .description("add and manage schools' identity providers; name one by its entity ID or its name"),
  );
  addFederationCommands(program.command("federation").description("join and manage federations"));
}
