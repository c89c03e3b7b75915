import type { Command } from "commander";
import { type BlockView, blockUser, listBlocks, unblockUser } from "../operations/people/blocks";
import { eraseUser } from "../operations/people/erase";
import { exportUser } from "../operations/people/export";
import { describeExport } from "../operations/people/export-text";
import { findUsers, type UserView } from "../operations/people/find";
import { nobodyFound } from "../operations/people/matches";
import { confirmSamePerson, renameUser, retireUser } from "../operations/people/names";
import { signOutUser } from "../operations/people/sign-out";
import { addEventCommands, describeEvents } from "./events";
import { fields, message, table } from "./output";
import { run } from "./run";

function describeUser({ apps, subs, events, earlier_holder, ...user }: UserView): string {
  if (!user.person)
    return `${user.identifier ?? "That identifier"} is blocked at ${user.school}. Nobody has signed in with it.`;
  const rows = [
    ...apps.map((app) => [app.name, app.sub, app.signed_in_at]),
    ...subs
      .filter(({ client_id }) => !apps.some((app) => app.client_id === client_id))
      .map((app) => [app.name, app.sub, "no"]),
  ];
  const facts = fields({ ...user, earlier_holder: earlier_holder || null });
  return [facts, table([["APP", "SUB", "SIGNED IN"], ...rows]), describeEvents(events.slice(0, 5))].join(
    "\n\n",
  );
}

const describeBlocks = (blocks: BlockView[]) =>
  blocks.length === 0
    ? "Nobody is blocked."
    : table([
        ["ID", "WHO", "SCHOOL", "SINCE", "NOTE"],
        ...blocks.map(({ id, identifier, school, since, note }) => [id, identifier, school, since, note]),
      ]);

export function addUserCommands(program: Command): void {
  const user = program.command("user").description("find, sign out, block, rename, export or erase a person");
  const about = (name: string, description: string, orElse = "") =>
    user
      .command(name)
      .description(description)
      .argument("<identifier>", `their school user name or e-mail address${orElse}`)
      .option("--idp <entity-id>", "only at this school, by its entity ID or name")
      .option("--person <id>", 'which one, if several share the identifier ("user find" shows the ids)');
  const aboutName = (name: string, description: string, argument = "<name>") =>
    user
      .command(name)
      .description(description)
      .argument(argument, "the user name that the school identifies them by")
      .option("--idp <entity-id>", "their school, which is needed if nothing is stored under the name");
  const changing = (command: Command, change: typeof signOutUser) =>
    command.action((identifier, options) =>
      run(command, (operator) => change(operator, { identifier, ...options }), message),
    );

  about("find", "show a person's sessions, events and id in each app").action(
    (identifier, options, command) =>
      run(
        command,
        (operator) => findUsers(operator, { identifier, ...options }),
        (users) => users.map(describeUser).join("\n\n") || nobodyFound(identifier),
      ),
  );
  changing(about("sign-out", "end a person's sessions and tokens in every app"), signOutUser);
  changing(
    about("block", "sign a person out and refuse their sign-ins, also before their first one").option(
      "--note <text>",
      'why, or until when; "user blocks" shows it',
    ),
    blockUser,
  );
  changing(
    about("unblock", "let a blocked person sign in again", ', or an id from "user blocks"'),
    unblockUser,
  );
  user
    .command("blocks")
    .description("list who is blocked")
    .action((_, command) => run(command, listBlocks, describeBlocks));

  aboutName("rename", "let a person keep their accounts under a new user name", "<old>")
    .argument("<new>", "the one that the school sends from now on")
    .action((identifier, new_identifier, options, command) =>
      run(command, (operator) => renameUser(operator, { identifier, new_identifier, ...options }), message),
    );
  changing(
    aboutName("retire", "the holder has left; the next one with this name is a new person"),
    retireUser,
  );
  changing(
    aboutName("same-person", "the refused account is the earlier holder's, and was re-created"),
    confirmSamePerson,
  );

  about("export", "print everything that is stored about a person").action((identifier, options, command) =>
    run(
      command,
      (operator) => exportUser(operator, { identifier, ...options }),
      (stored) => describeExport(stored, identifier),
    ),
  );
  changing(
    about("erase", "sign a person out and delete all about them but a block and keyed hashes"),
    eraseUser,
  );
  addEventCommands(program);
}
