import { Argument, type Command } from "commander";
import { resumePruning } from "../operations/backups/daily";
import { diagnose } from "../operations/health/doctor";
import type { Finding } from "../operations/health/findings";
import { confirmMetadataSent } from "../operations/health/handover";
import { type Status, showStatus } from "../operations/health/status";
import { type KeyView, listKeys, rotateKeys } from "../operations/instance/keys";
import type { Operator } from "../operations/operator";
import { addAlertCommands } from "./alerts";
import { addBackupCommands } from "./backups";
import { fields, message, table } from "./output";
import { run } from "./run";

const describeKeys = (keys: KeyView[]) =>
  table([
    ["FOR", "STATE", "PUBLISHED", "CREATED", "UNTIL", "ID"],
    ...keys.map((key) => [
      key.purpose,
      key.state,
      key.published ? "yes" : "no",
      key.created_at,
      key.expires,
      key.id,
    ]),
  ]);

const describeFindings = (findings: Finding[]) =>
  findings
    .map(
      ({ level, off, message, fix }) =>
        `${(off ? "off" : level).padEnd(8)}${message}${fix ? `\n        Fix: ${fix}` : ""}`,
    )
    .join("\n");

function describeStatus({ schools, apps, ...server }: Status): string {
  const heading = ["STATE", "LAST SIGN-IN", "FAILURES SINCE"];
  const cells = (row: Status["apps" | "schools"][number]) => [
    row.name,
    row.state,
    row.last_success,
    row.failures,
  ];
  return [
    table([
      ["SCHOOL", ...heading, "CERTIFICATE UNTIL", "METADATA UNTIL"],
      ...schools.map((school) => [...cells(school), school.certificate_expires, school.metadata_expires]),
    ]),
    table([["APP", ...heading], ...apps.map(cells)]),
    fields({ ...server, last_backup: server.last_backup ?? "none" }),
  ].join("\n\n");
}

export function addMaintenanceCommands(program: Command): void {
  const keys = program.command("keys").description("list and replace this server's keys");
  keys
    .command("list")
    .description("list the keys")
    .action((_, command) => run(command, listKeys, describeKeys));
  keys
    .command("rotate")
    .description("replace a key; the SAML key takes three stages, one per run")
    .addArgument(new Argument("[purpose]", "which key").choices(["oidc", "saml"]).default("oidc"))
    .action((purpose, _, command) => run(command, (operator) => rotateKeys(operator, purpose), message));

  program
    .command("doctor")
    .description("look for problems, and say how to fix each")
    .option("--metadata-sent", "first confirm that schools have been given the current metadata")
    .option(
      "--resume-pruning",
      "after a restore: first let old daily backups from before it be deleted again",
    )
    .action((flags, command) => {
      async function check(operator: Operator) {
        if (flags.metadataSent) await confirmMetadataSent(operator);
        if (flags.resumePruning) await resumePruning(operator);
        return diagnose(operator);
      }
      return run(command, check, describeFindings, (found) => found.some(({ level }) => level === "error"));
    });

  program
    .command("status")
    .description("see how each school and app is doing, and when certificates expire")
    .action((_, command) => run(command, showStatus, describeStatus));

  addAlertCommands(program);

  addBackupCommands(program);
}
