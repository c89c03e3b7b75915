import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { messageOf, OperatorError } from "../errors";
import { withCommand } from "../operations/fix-command";
import {
  addFederation,
  type FederationView,
  listFederations,
  type RefreshResult,
  refreshMetadata,
  removeFederation,
} from "../operations/schools/federations";
import { metadataLocation } from "./metadata-location";
import { fields, message } from "./output";
import { repeatable, run } from "./run";
import { ADD_FEDERATION_HELP } from "./school-help";

function readCertificateFile(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new OperatorError(
      `Cannot read the certificate ${file} (${messageOf(error)}). Download it from the federation, and give its path.`,
    );
  }
}

const canSignIn = (schools: number) => `${schools} ${schools === 1 ? "school" : "schools"} can now sign in`;

const describeFederation = ({ action, last_error, ...federation }: FederationView) =>
  fields({ ...federation, last_error: last_error && withCommand(last_error, action) });

const describeFederations = (federations: FederationView[]) =>
  federations.map(describeFederation).join("\n\n") ||
  "No federations. Join one with: appproxy federation add URL --cert FILE";

const describeRefresh = (results: RefreshResult[]) =>
  results
    .map(
      ({ name, schools, error, action }) =>
        `${name}: ${error ? `not refreshed, so the last good copy is kept. ${withCommand(error, action)}` : `${canSignIn(schools)}.`}`,
    )
    .join("\n") || "Nothing was added by address, so there is nothing to refresh.";

const ACCEPT_OLDER = "take the feed this once, even if it is older than the copy in use";

export function addFederationCommands(federation: Command): void {
  federation
    .command("add")
    .description("trust every school in a signed feed; the same address again updates it")
    .argument("<file|url>", "the feed", metadataLocation)
    .requiredOption("--cert <file>", "the federation's signing certificate")
    .option("--only <entity-id>", "keep only this school (repeatable)", repeatable)
    .option("--name <text>", "what to call the federation")
    .option("--allow-sha1", "accept SHA-1 on the feed and from its schools")
    .option("--accept-older", ACCEPT_OLDER)
    .addHelpText("after", ADD_FEDERATION_HELP)
    .action((from, { cert, only, name, allowSha1, acceptOlder }, command) =>
      run(
        command,
        (operator) =>
          addFederation(operator, from, readCertificateFile(cert), {
            only,
            name,
            allow_sha1: allowSha1,
            accept_older: acceptOlder,
          }),
        (added) =>
          `${canSignIn(added.schools)} through ${added.name}. The server keeps the list up to date.\n\n${fields(added)}`,
      ),
    );

  federation
    .command("list")
    .description("list the federations")
    .action((_, command) => run(command, listFederations, describeFederations));

  federation
    .command("refresh [federation]")
    .description("fetch a feed now; with no argument, every feed and every school added by URL")
    .option("--accept-older", ACCEPT_OLDER)
    .action((which, { acceptOlder }, command) =>
      run(
        command,
        (operator) => refreshMetadata(operator, which, acceptOlder),
        describeRefresh,
        (results) => results.some(({ error }) => error),
      ),
    );

  federation
    .command("remove <federation>")
    .description("leave a federation (by id, name or address), and sign its people out")
    .action((which, _, command) => run(command, (operator) => removeFederation(operator, which), message));
}
