import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError } from "commander";
import { databaseFile, PATIENCE } from "../../db/database";
import { OperatorError } from "../../errors";
import { refuseDemoData } from "../../instance/demo-mark";
import { peekSettings } from "../../instance/peek";
import { SETTINGS, settingProblem, settingsOf } from "../../instance/settings";
import { jsonLog, type Log } from "../../log";
import { checkFlags, DEFAULT_PORT, LETS_ENCRYPT, type ServeFlags, serverOptions } from "../../server/flags";
import { healthStatus } from "../../server/ping";
import { isSecureUrl } from "../../urls";
import { print } from "../output";
import { dataDirOf, openData } from "../run";
import { port, stopOnSignal } from "./process";

function directoryUrl(text: string): string {
  if (!isSecureUrl(text))
    throw new InvalidArgumentError(`It must be an https address, such as ${LETS_ENCRYPT}`);
  return new URL(text).href;
}

const FIRST_SETTINGS = ["url", "name", "contact", "language", "backup_dir"] as const;
const variableFor = (key: string) => `APPPROXY_${key.toUpperCase()}`;

/** The variables set up an empty data folder, and never change one that is in use. */
async function setUpFromEnvironment(dataDir: string, flags: ServeFlags, log: Log): Promise<void> {
  const values = Object.fromEntries(
    FIRST_SETTINGS.map((key) => [key, process.env[variableFor(key)]?.trim() || undefined]),
  );
  if (!values.url) return;
  const file = databaseFile(dataDir);
  const isNew = !existsSync(file);
  const problems = (isNew ? FIRST_SETTINGS : ["url"]).flatMap((key) => {
    const problem = values[key] && settingProblem(key, values[key]);
    return problem ? `${variableFor(key)}: ${problem}` : [];
  });
  if (problems.length > 0) throw new OperatorError(problems.join("\n"));

  const url = SETTINGS.url.read(values.url);
  if (isNew) {
    // A mistaken address is refused before it is stored for good.
    serverOptions(url, flags);
    const { initialize } = await import("../../operations/instance/init");
    await initialize(dataDir, { ...values, url }, Date.now);
    const detail = 'Made new keys. "appproxy admin link" prints a link to the console.';
    return log("info", "initialized", { database: file, url, detail });
  }
  const stored = peekSettings(file).url;
  if (stored === url) return;
  throw new OperatorError(
    `APPPROXY_URL is ${url}, but ${file} is set up for ${stored}. Nothing was changed. Correct the variable, ` +
      "or change the address if you mean to move.",
    "conflict",
    { action: "change_settings", values: { url } },
  );
}

async function serve(flags: ServeFlags, command: Command) {
  checkFlags(flags);
  const log = jsonLog(Date.now);
  await setUpFromEnvironment(dataDirOf(command), flags, log);
  const db = openData(command, PATIENCE.request);
  refuseDemoData(db);
  const { url } = settingsOf(db);
  const options = serverOptions(url, flags);

  const { startServer } = await import("../../server/server");
  const server = startServer({ db, clock: Date.now, log }, options);
  stopOnSignal(async () => {
    await server.stop();
    db.close();
    log("info", "stopped");
  });
  const tls = Boolean(options.tls ?? options.acme);
  const detail =
    !tls && url.startsWith("https:")
      ? `This is plain http, for a reverse proxy that serves ${url}. If you have none, add --acme.`
      : undefined;
  log("info", "listening", { host: server.host, port: server.port, tls, url, detail });
}

async function ping({ port }: { port: number }, command: Command) {
  const status =
    (await healthStatus("http", "127.0.0.1", port)) || (await healthStatus("https", "127.0.0.1", port));
  if (status !== 200) {
    throw new OperatorError(
      status
        ? `The server on port ${port} answers with status ${status}.`
        : `Nothing answers on port ${port}. Start the server, or name its port with --port.`,
      "invalid",
      status ? { action: "check_health" } : undefined,
    );
  }
  print(command, { status: "ok" }, () => "The server answers.");
}

/** Where to listen and how to do https, for `serve` and `install`. */
export const withListenOptions = (command: Command): Command =>
  command
    .option("--host <address>", "the address to listen on (default: 127.0.0.1, or all with TLS)")
    .option(
      "--port <n>",
      `the port (default: the public URL's, or ${DEFAULT_PORT} behind a reverse proxy)`,
      port,
    )
    .option(
      "--acme",
      "get and renew a free certificate from Let's Encrypt; this accepts its terms, at https://letsencrypt.org/repository/",
    )
    .option(
      "--acme-directory <url>",
      "use this certificate authority instead, and accept its terms; name a private root in NODE_EXTRA_CA_CERTS",
      directoryUrl,
    )
    .option("--acme-http-port <n>", "where requests to port 80 arrive (default: 80)", port)
    .option("--tls-cert <file>", "a PEM certificate chain, read again when it is renewed")
    .option("--tls-key <file>", "its private key, in PEM and without a password");

const SERVE_HELP = `
An empty data folder is first set up from APPPROXY_URL, if that is set, and from
${FIRST_SETTINGS.slice(1).map(variableFor).join(", ")}.
They never change a folder that is set up.

The log is one JSON object per line, on standard output. On SIGTERM the server
finishes its requests, for up to 10 seconds, and exits with 0.

--acme renews when a third of the certificate's life is left (half, if it lasts
under ten days), or earlier if the authority asks. After a failure it tries
again in 2 minutes, then less often, up to every 4 hours. A restart tries at
once, but at most four times an hour. The certificate is kept in the database.`;

export function addServeCommands(program: Command): void {
  withListenOptions(program.command("serve").description("run the server"))
    .addHelpText("after", SERVE_HELP)
    .action(serve);
  program
    .command("ping")
    .description("exit with 0 if the server on this machine answers; a container's health check")
    .option("--port <n>", "its http or https port", port, DEFAULT_PORT)
    .action(ping);
}
