import { writeFileSync } from "node:fs";
import { type Command, Option } from "commander";
import { messageOf, OperatorError } from "../errors";
import { backUp } from "../operations/backups/backup";
import { type BackupKey, makeBackupKey, removeBackupKey } from "../operations/backups/key";
import { type Restored, restore } from "../operations/backups/restore";
import { message, print } from "./output";
import { dataDirOf, run } from "./run";

/** A key file as age reads it, so that the output can be saved whole. */
const describeKey = ({ identity, recipient }: BackupKey) =>
  [
    "# Backups are encrypted from now on, and the server encrypts its earlier daily ones too.",
    "# The key below is shown only this once. Without it, nobody can restore them.",
    "# Keep it away from this machine, such as in a password manager.",
    "# To restore: appproxy restore BACKUP --identity FILE_WITH_THIS_KEY",
    `# public key: ${recipient}`,
    identity,
  ].join("\n");

/** Unlike the shell's >, it never writes over an earlier key. */
function saveKey(file: string, key: BackupKey): void {
  try {
    writeFileSync(file, `${describeKey(key)}\n`, { mode: 0o600, flag: "wx", flush: true });
  } catch (error) {
    throw new OperatorError(
      `Cannot write the key to ${file} (${messageOf(error)}). Name a new file. Nothing was changed.`,
    );
  }
}

function setKey({ replace = false, remove = false, output = "" }, command: Command) {
  if (remove) return run(command, removeBackupKey, message);
  if (!output) return run(command, (operator) => makeBackupKey(operator, replace), describeKey);
  return run(
    command,
    async (operator) => {
      const { recipient } = await makeBackupKey(operator, replace, (key) => saveKey(output, key));
      return { file: output, recipient };
    },
    () =>
      `Backups are encrypted from now on. Move ${output} off this machine: nothing can be restored without it.`,
  );
}

const describeBackup = ({ file, encrypted }: { file: string; encrypted: boolean }) =>
  encrypted
    ? `Wrote ${file}, encrypted. Only your backup key opens it.`
    : `Wrote ${file}. It holds the keys and pupils' data, so keep it somewhere safe, or encrypt later ones: appproxy backup-key`;

function describeRestore({ file, previous, compared, undone, closed, working }: Restored): string {
  const list = (heading: string, lines: string[]) =>
    lines.length > 0 && [heading, ...lines.map((line) => `  - ${line}`)].join("\n");
  return [
    `Restored ${file}.${previous ? ` The previous database is kept as ${previous}.` : ""}`,
    list("This was done after the backup, and is now undone. Repeat what you still want:", undone),
    list(
      "These do not open the console. They were removed, used, shut out, renamed or lost in another restore after the backup:",
      closed,
    ),
    !compared &&
      "There was no newer data to compare with, so console sessions, links and invitations were ended. " +
        '"appproxy admin link" lets you in.',
    list(
      "Warning: these work until you remove them, even if you had removed them after the backup:",
      working,
    ),
    "Sign-outs, revocations, blocks, erasures, and renamed or retired user names from after the backup must be done again.",
  ]
    .filter(Boolean)
    .join("\n\n");
}

export function addBackupCommands(program: Command): void {
  program
    .command("backup <file>")
    .description(
      "copy everything to one file, encrypted if there is a backup key; safe while the server runs",
    )
    .action((file, _, command) => run(command, (operator) => backUp(operator, file), describeBackup));

  program
    .command("backup-key")
    .description("encrypt backups from now on, in the age format; prints the key once")
    .option("--replace", "make a new key; earlier backups still need the old one")
    .option("--output <file>", "write the key to a new private file instead")
    .addOption(new Option("--remove", "stop encrypting new backups").conflicts(["replace", "output"]))
    .action(setKey);

  program
    .command("restore <file>")
    .description("check a backup and make it the database; a -wal file beside it is read too")
    .option("--identity <key-file>", 'the file with the key from "backup-key", or - for standard input')
    .option("--force", "replace a database that is already there, keeping it under another name")
    .action(async (backup, { force = false, identity }, command) => {
      const options = { replace: force, keyFile: identity, now: Date.now() };
      print(command, await restore(dataDirOf(command), backup, options), describeRestore);
    });
}
