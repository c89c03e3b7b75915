import { Command } from "commander";
import { asStorageFault } from "../db/write-queue";
import { messageOf, OperatorError, Unavailable } from "../errors";
import { withCommand } from "../operations/fix-command";
import { addAdminCommands } from "./admin";
import { addClaimCommands } from "./claims";
import { addClientCommands } from "./clients";
import { addConfigCommands } from "./config";
import { addLogoCommands } from "./logos";
import { addMaintenanceCommands } from "./maintenance";
import { printable } from "./output";
import { addSchoolCommands } from "./schools";
import { addServerCommands } from "./server";
import { addUserCommands } from "./users";
import { versionText } from "./version";

function explain(thrown: unknown): string {
  const error = asStorageFault(thrown) ?? thrown;
  if (error instanceof OperatorError) return withCommand(error.message, error.fix, "\n");
  if (error instanceof Unavailable) return error.message;
  return `Something unexpected went wrong: ${messageOf(error)}\nRun "appproxy doctor". If it finds nothing, report this as a bug.`;
}

export async function runCommandLine(argv: string[]): Promise<void> {
  const program = new Command("appproxy")
    .description("Lets apps sign people in with OpenID Connect, using their school's SAML account.")
    .version(
      versionText(argv),
      "-V, --version",
      "print the version; with --json, also the commit and the data format",
    )
    .option(
      "--data <dir>",
      "the data folder (default: $APPPROXY_DATA, else an existing ./data, else the installed one)",
    )
    .option("--json", "print the result as JSON")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Add --help to see how to use this command.")
    .addHelpText("after", '\nNew here? Try "appproxy demo", then "sudo appproxy install".');

  addServerCommands(program);
  addConfigCommands(program);
  addClientCommands(program);
  addClaimCommands(program);
  addSchoolCommands(program);
  addLogoCommands(program);
  addUserCommands(program);
  addAdminCommands(program);
  addMaintenanceCommands(program);

  try {
    await program.parseAsync(argv);
  } catch (error) {
    console.error(printable(explain(error)));
    process.exit(1);
  }
}
