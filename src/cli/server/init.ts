import { isatty } from "node:tty";
import type { Command } from "commander";
import type { Context } from "../../context";
import { shellWord } from "../../errors";
import { settingsOf } from "../../instance/settings";
import { PATHS } from "../../paths";
import { DEFAULT_PORT } from "../../server/flags";
import { isPublicName } from "../../server/https/public-name";
import { namedDataDir, run } from "../run";

const LANGUAGES = new Map([
  ["svenska", "sv"],
  ["swedish", "sv"],
  ["english", "en"],
  ["engelska", "en"],
]);

function languageCode(typed: string): string {
  const word = typed.trim().toLowerCase();
  return LANGUAGES.get(word) ?? word;
}

export const canAsk = (command: Command): boolean =>
  !command.optsWithGlobals().json && isatty(0) && isatty(1);

export function askLanguage(): string {
  console.log("Pupils get their pages in Swedish or English, as their phone is set.");
  for (;;) {
    const code = languageCode(
      prompt("Which should a phone in any other language get, sv or en?", "en") ?? "",
    );
    if (code === "sv") return code;
    if (code === "en" || code === "") return "en";
  }
}

function addresses({ db }: Context) {
  const { url, entity_id, language } = settingsOf(db);
  return {
    database: db.file,
    issuer: url,
    entity_id,
    metadata_url: url + PATHS.metadata,
    acs_url: url + PATHS.acs,
    logout_url: url + PATHS.slo,
    language,
  };
}

/** The shortest way to serve this address, and what that needs. */
function howToServe({ protocol, hostname, pathname, port }: URL): [command: string, ...notes: string[]] {
  const proxy = `passes requests on to 127.0.0.1:${DEFAULT_PORT}`;
  if (protocol === "http:") return ["serve"];
  // An address with a path shares its host with a web server, which has the certificate.
  if (pathname !== "/") return ["serve", `Have the web server of ${hostname} do https, so that it ${proxy}.`];
  const otherwise = `Behind a reverse proxy that does https and ${proxy}, run only "serve".`;
  if (!isPublicName(hostname)) return ["serve --tls-cert CHAIN_FILE --tls-key KEY_FILE", otherwise];
  return [
    "serve --acme",
    "It gets a free certificate from Let's Encrypt, and accepts their terms: https://letsencrypt.org/repository/",
    `${hostname} must lead to this machine in DNS, with ports 80 and ${port || 443} open.`,
    otherwise,
  ];
}

function nextSteps(given: ReturnType<typeof addresses>, dataOption: string): string {
  const [serve, ...notes] = howToServe(new URL(given.issuer));
  return `Made the keys, in ${given.database}. Keep a backup of it: every pupil's id depends on it.

Next:
  1. Start the server:
       appproxy ${serve}${dataOption}
${notes.map((note) => `     ${note}\n`).join("")}  2. In another terminal, print a link to the console:
       appproxy admin link${dataOption}
  3. Open the link. The console guides you through adding your school and your first app.

Your school's IdP (its sign-in service), or your federation, will ask for this server's metadata:
  ${given.metadata_url}
Or for separate values:
  Entity ID (identifier)  ${given.entity_id}
  Reply URL (ACS)         ${given.acs_url}
  Logout URL              ${given.logout_url}`;
}

export const withInitialOptions = (command: Command): Command =>
  command
    .option("--name <text>", "the service's name, which pupils see")
    .option("--contact <email>", "the technical contact")
    .option(
      "--language <sv|en>",
      "for phones set to neither Swedish nor English (default: ask, or en)",
      languageCode,
    )
    .option("--entity-id <id>", "the SAML entity ID (default: the metadata's address)");

export function addInitCommand(program: Command): void {
  const init = program
    .command("init")
    .description("make the data folder and the keys")
    .requiredOption("--url <url>", "the public address, such as https://login.school.example");
  withInitialOptions(init).action(async ({ url, name, contact, language, entityId }, command) => {
    const { checkInitialSettings, initialize } = await import("../../operations/instance/init");
    const { data } = command.optsWithGlobals();
    // A new instance never goes to the installed folder unasked.
    const dataDir = namedDataDir(command) ?? "data";
    const settings = { url, name, contact, language, entity_id: entityId };
    if (language === undefined && canAsk(command)) {
      checkInitialSettings(dataDir, settings);
      settings.language = askLanguage();
    }
    await initialize(dataDir, settings, Date.now);
    await run(command, addresses, (given) => nextSteps(given, data ? ` --data ${shellWord(data)}` : ""));
  });
}
