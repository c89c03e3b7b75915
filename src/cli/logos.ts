import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { messageOf, OperatorError, quoted } from "../errors";
import { appIdFor } from "../operations/apps/apps";
import { listLogos, removeLogo, setLogo } from "../operations/logos/logos";
import { MAX_PICTURE_BYTES, PICTURE_LIMITS } from "../operations/logos/picture";
import type { LogoView } from "../operations/logos/schemas";
import { message, table } from "./output";
import { run } from "./run";

/** Reads one byte past the limit, which is enough to refuse a larger file. */
const readPicture = (file: string) =>
  buffer(createReadStream(file, { end: MAX_PICTURE_BYTES })).catch((error) => {
    throw new OperatorError(`Cannot read ${quoted(file)}: ${messageOf(error)}`);
  });

const describeAll = (logos: LogoView[]) =>
  table([
    ["ID", "NAME", "LOGO"],
    ...logos.map(({ client_id, name, url }) => [client_id ?? "(service)", name, url]),
  ]);

export function addLogoCommands(program: Command): void {
  const logo = program
    .command("logo")
    .description("the logos on the pupils' pages")
    .addHelpText(
      "after",
      '\nFor the colour of buttons and links: appproxy config set accent_color "#1a5fb4"',
    );
  const ofApp = ["--client <app>", "for the app with this id or name (default: for the service)"] as const;

  logo
    .command("set")
    .description("upload a logo")
    .argument("<file>", PICTURE_LIMITS)
    .option(...ofApp)
    .action((file, { client = null }, command) =>
      run(
        command,
        async (operator) => setLogo(operator, client && appIdFor(operator, client), await readPicture(file)),
        ({ name, url }) => `${name} now has this logo: ${url}`,
      ),
    );

  logo
    .command("list")
    .description("list the service and the apps, with their logos")
    .action((_, command) => run(command, listLogos, describeAll));

  logo
    .command("remove")
    .description("go back to the default icon")
    .option(...ofApp)
    .action(({ client = null }, command) =>
      run(command, (operator) => removeLogo(operator, client && appIdFor(operator, client)), message),
    );
}
