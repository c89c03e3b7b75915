// Works out what `install` will do, and refuses what cannot work. It changes nothing.
import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { databaseFile } from "../db/database";
import { OperatorError, refuseProblems } from "../errors";
import { refuseDemoData } from "../instance/demo-mark";
import { peek, peekSettings } from "../instance/peek";
import { SETTINGS, settingProblem } from "../instance/settings";
import type { InitialSettings } from "../operations/instance/init";
import { given } from "../operations/operator";
import { checkFlags, type ServeFlags, serverOptions } from "../server/flags";
import { isPublicName } from "../server/https/public-name";
import type { ServerOptions } from "../server/server";
import { checkNetwork, checkUnused, portsOf } from "./checks";
import { BACKUPS, DATA, UNIT } from "./places";
import { dropIns, isRunning } from "./service";
import { textIn } from "./system";
import { flagsIn, isWrittenByInstall, unitText } from "./unit";

export interface Wishes {
  /** The database to go on with: the installed one, or one to move in. */
  database: string | undefined;
  settings: Partial<InitialSettings>;
  flags: ServeFlags;
  behindProxy: boolean;
}

export interface Plan {
  url: string;
  /** Set when there is no database yet. */
  initial?: InitialSettings;
  moveFrom?: string;
  /** Settings to turn on. */
  defaults: Record<string, string>;
  unit: string;
  listens: ServerOptions;
  /** How the installed service listens, if there is one. */
  listened?: ServerOptions;
}

const INSTALLED = databaseFile(DATA);

/** `named` is the folder in --data or APPPROXY_DATA. */
export function findDatabase(named: string | undefined): string | undefined {
  if (!named || resolve(named) === DATA) return [INSTALLED, databaseFile("data")].find(existsSync);
  const file = databaseFile(named);
  if (!existsSync(file)) {
    throw new OperatorError(
      `There is no database at ${file} to move in. To make a new one in ${DATA}, leave out --data and APPPROXY_DATA.`,
    );
  }
  if (!existsSync(INSTALLED)) return file;
  if (realpathSync(file) === realpathSync(INSTALLED)) return INSTALLED;
  throw new OperatorError(
    `${INSTALLED} exists, so ${file} cannot be moved in. To replace it, use "appproxy restore". To keep it, ` +
      "leave out --data and APPPROXY_DATA.",
    "conflict",
  );
}

function urlFor({ database, settings }: Wishes, stored: string | undefined): string {
  refuseProblems(Object.entries(given(settings)).map(([key, text]) => settingProblem(key, String(text))));
  const url = settings.url === undefined ? stored : SETTINGS.url.read(settings.url.trim());
  if (!url) throw new OperatorError("Give the public address, such as --url https://login.school.example");
  if (!stored || url === stored) return url;
  throw new OperatorError(
    `--url is ${url}, but ${database} is set up for ${stored}. Nothing was changed. Leave out --url, or change ` +
      "the address first if you mean to move.",
    "conflict",
    { action: "change_settings", values: { url } },
  );
}

function checkOwnCertificateFits(url: string, { acmeDirectory }: ServeFlags): void {
  const { hostname, pathname } = new URL(url);
  refuseProblems([
    pathname !== "/" &&
      `${url} has a path, so it seems to share its host with a web server. Add --behind-proxy, or else --acme.`,
    !acmeDirectory &&
      !isPublicName(hostname) &&
      `No public certificate authority can find ${hostname}. Add --behind-proxy, or --tls-cert and --tls-key.`,
  ]);
}

/** The installed flags stay, unless another way to do https is asked for. */
function flagsFor({ flags, behindProxy }: Wishes, url: string, installed?: ServeFlags): ServeFlags {
  const asksForAcme = Boolean(flags.acme || flags.acmeDirectory || flags.acmeHttpPort);
  refuseProblems([
    behindProxy &&
      (asksForAcme || Boolean(flags.tlsCert)) &&
      "With --behind-proxy the proxy has the certificate. Leave out --acme and --tls-cert.",
    flags.port === 0 && "A service needs a port that stays the same. Give --port a number from 1 to 65535.",
  ]);
  const files = [flags.tlsCert, flags.tlsKey].map((file) => file && resolve(file));
  const asked = given({ ...flags, tlsCert: files[0], tlsKey: files[1], acme: asksForAcme || undefined });
  const wayOf = ({ acme, tlsCert }: ServeFlags) => (acme ? "acme" : tlsCert ? "files" : "proxy");
  const choosesWay = behindProxy || wayOf(asked) !== "proxy";
  if (installed && (!choosesWay || wayOf(asked) === wayOf(installed))) return { ...installed, ...asked };
  if (choosesWay || url.startsWith("http:")) return asked;
  checkOwnCertificateFits(url, asked);
  return { ...asked, acme: true };
}

export async function makePlan(wishes: Wishes): Promise<Plan> {
  const { database } = wishes;
  const earlier = textIn(UNIT);
  const installed = earlier === undefined ? undefined : flagsIn(earlier + dropIns());
  if (database) peek(database, refuseDemoData);
  const stored = database ? peekSettings(database) : undefined;
  const url = urlFor(wishes, stored?.url);
  const flags = flagsFor(wishes, url, installed);
  checkFlags(flags);
  const listens = serverOptions(url, flags);
  const listened = installed && serverOptions(url, installed);
  const moveFrom = database === INSTALLED ? undefined : database;
  if (moveFrom) checkUnused(moveFrom);
  await checkNetwork(url, listens, isRunning() ? listened : undefined);

  // Backups that the operator turns off later stay off.
  const wantsBackups = !stored || !isWrittenByInstall(earlier ?? "");
  const isBehindLocalProxy = wishes.behindProxy && listens.host === "127.0.0.1";
  const defaults = {
    ...(wantsBackups && !stored?.backup_dir && { backup_dir: BACKUPS }),
    ...(isBehindLocalProxy && !stored?.trusted_proxies.length && { trusted_proxies: "127.0.0.1" }),
  };
  const needsLowPorts = portsOf(listens).some((port) => port < 1024);
  return {
    url,
    initial: database ? undefined : { ...wishes.settings, url },
    moveFrom,
    defaults,
    unit: unitText({ flags, needsLowPorts, backupDir: stored?.backup_dir ?? "" }, earlier),
    listens,
    listened,
  };
}
