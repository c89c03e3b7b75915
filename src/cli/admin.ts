import type { Command } from "commander";
import { closeConsole, createAdminLink } from "../operations/admins/access";
import {
  type AdminView,
  describePasskeys,
  type Invitation,
  inviteAdmin,
  listAdmins,
  removeAdmin,
} from "../operations/admins/admins";
import { LIVES } from "../operations/admins/credentials";
import { ROLE_POWERS } from "../operations/admins/roles";
import {
  type AdminTokenView,
  createAdminToken,
  listAdminTokens,
  revokeAdminToken,
} from "../operations/admins/tokens";
import { describeDuration } from "../time";
import { message, table } from "./output";
import { run } from "./run";

const describeToken = ({ token, id }: AdminTokenView) =>
  `${token}\n\nCopy it now; it cannot be shown again. Send it as "Authorization: Bearer …".\n` +
  `To revoke it: appproxy admin revoke ${id}`;

const describeTokens = (tokens: AdminTokenView[]) =>
  tokens.length === 0
    ? "No tokens."
    : table([
        ["ID", "NAME", "CREATED", "ROLE", "MADE BY"],
        ...tokens.map(({ id, name, created_at, role, made_by }) => [id, name, created_at, role, made_by]),
      ]);

const describeInvitation = ({ name, role, url }: Invitation) =>
  `Send this link only to ${name}. It works once, within ${describeDuration(LIVES.invitation)}.\n` +
  `Whoever opens it and signs in at their school gets the role ${role}.\n\n${url}`;

const describeAdmins = (admins: AdminView[]) =>
  admins.length === 0
    ? "No administrators. To invite one: appproxy admin invite --name NAME --role admin"
    : table([
        ["ID", "NAME", "ROLE", "STATUS", "SCHOOL", "LAST SIGNED IN", "PASSKEYS"],
        ...admins.map((admin) => {
          const { id, name, role, status, school, signed_in_at } = admin;
          return [id, name, role, status, school, signed_in_at, signed_in_at && describePasskeys(admin)];
        }),
      ]);

const ROLES = Object.entries(ROLE_POWERS)
  .map(([role, powers]) => `${role} ${powers}`)
  .join("; ");

export function addAdminCommands(program: Command): void {
  const admin = program.command("admin").description("get into the console and the admin API");
  admin
    .command("link")
    .description("print a one-time link to the console")
    .action((_, command) =>
      run(
        command,
        createAdminLink,
        ({ url }) => `Open this within ${describeDuration(LIVES.link)}. It works once.\n\n${url}`,
      ),
    );
  admin
    .command("invite")
    .description(
      "print a link that makes someone an administrator, who then signs in with their school account",
    )
    .requiredOption("--name <text>", "what the audit trail will call them")
    .requiredOption("--role <role>", `required: ${ROLES}`)
    .addHelpText(
      "after",
      "\nTo replace an administrator's lost passkey, invite them again with the same name and role.",
    )
    .action(({ name, role }, command) =>
      run(command, (operator) => inviteAdmin(operator, { name, role }), describeInvitation),
    );
  admin
    .command("list")
    .description("list the administrators and open invitations")
    .action((_, command) => run(command, listAdmins, describeAdmins));
  admin
    .command("remove <id-or-name>")
    .description("remove an administrator, or withdraw an invitation")
    .action((id, _, command) => run(command, (operator) => removeAdmin(operator, id), message));
  admin
    .command("token")
    .description("make a token for the admin API and /metrics")
    .option("--name <text>", "what it is for")
    .option("--role <role>", ROLES, "admin")
    .action(({ name, role }, command) =>
      run(command, (operator) => createAdminToken(operator, name, role), describeToken),
    );
  admin
    .command("tokens")
    .description("list the tokens")
    .action((_, command) => run(command, listAdminTokens, describeTokens));
  admin
    .command("revoke <id>")
    .description("revoke a token")
    .action((id, _, command) => run(command, (operator) => revokeAdminToken(operator, id), message));
  admin
    .command("sign-out")
    .description("end every console session, unused link and open invitation")
    .action((_, command) => run(command, closeConsole, message));
}
