// Writes the systemd unit, and reads one that an earlier install or a person wrote.
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { messageOf, OperatorError } from "../errors";
import type { ServeFlags } from "../server/flags";
import { BACKUPS, DATA, ENVIRONMENT, EXECUTABLE, UNIT, USER } from "./places";

const HEADING = '# Written by "appproxy install". Make your own changes with "systemctl edit appproxy".';

const FLAGS = {
  acme: "acme",
  acmeDirectory: "acme-directory",
  acmeHttpPort: "acme-http-port",
  tlsCert: "tls-cert",
  tlsKey: "tls-key",
  host: "host",
  port: "port",
} as const satisfies Record<keyof ServeFlags, string>;

/** systemd's quoting (systemd.syntax), in which % begins a specifier. */
function word(text: string): string {
  if (/\p{Cc}/u.test(text)) throw new OperatorError(`${JSON.stringify(text)} cannot stand in a unit file.`);
  const escaped = text.replace(/["\\]/g, "\\$&").replaceAll("%", "%%");
  return /^[\w@+=:,./-]+$/.test(text) ? text : `"${escaped}"`;
}

function words(line: string): string[] {
  const parts = line.match(/(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\\.|\S)+/g) ?? [];
  const unquoted = (part: string) =>
    part.replace(/"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'/g, "$1$2").replace(/\\(.)|([%$])\2/g, "$1$2");
  return parts.map(unquoted);
}

interface Directive {
  section: string;
  key: string;
  value: string;
}

function directives(text: string): Directive[] {
  let section = "";
  const lines = text.replace(/^\s*[#;].*$/gm, "").replace(/\\\r?\n/g, " ");
  return lines.split("\n").flatMap((line) => {
    section = line.match(/^\s*\[(.+)\]/)?.[1] ?? section;
    const [, key, value = ""] = line.trim().match(/^(\w+)\s*=\s*(.*)$/s) ?? [];
    return key ? { section, key, value } : [];
  });
}

export const isWrittenByInstall = (unit: string): boolean => unit.startsWith(HEADING);

/** How a unit, followed by its drop-ins, runs the server. Refuses one that keeps things in other places. */
export function flagsIn(unit: string): ServeFlags {
  const last = (wanted: string) => directives(unit).findLast(({ key }) => key === wanted)?.value ?? "";
  const refusal = (cause: string) =>
    new OperatorError(
      `${UNIT} cannot be taken over: ${cause}. Nothing was changed. Stop the service, move that file and its ` +
        'drop-ins away, and run "install --data DIR" with the folder that holds appproxy.db.',
      "conflict",
    );
  const [program, ...args] = words(last("ExecStart"));
  if (program !== EXECUTABLE) throw refusal(`it does not start ${EXECUTABLE}`);
  if (last("User") !== USER) throw refusal(`it does not run as the user ${USER}`);

  const options = Object.fromEntries(
    [...Object.values(FLAGS), "data"].map((name) => [name, { type: name === "acme" ? "boolean" : "string" }]),
  ) as Record<string, { type: "boolean" | "string" }>;
  let values: Record<string, unknown>;
  try {
    ({ values } = parseArgs({ args, options, allowPositionals: true }));
  } catch (error) {
    throw refusal(messageOf(error).split(". ")[0] ?? "");
  }
  if (String(values.data).replace(/\/$/, "") !== DATA) throw refusal(`it does not say --data ${DATA}`);
  return Object.fromEntries(
    Object.entries(FLAGS)
      .filter(([, name]) => values[name] !== undefined)
      .map(([key, name]) => [key, name.endsWith("port") ? Number(values[name]) : values[name]]),
  );
}

function commandLine(flags: ServeFlags): string {
  const given = Object.entries(FLAGS).flatMap(([key, name]) => {
    const value = flags[key as keyof ServeFlags];
    if (value === undefined || value === false) return [];
    // In a command line, $ begins a variable.
    return value === true ? `--${name}` : `--${name} ${word(String(value)).replaceAll("$", "$$$$")}`;
  });
  return [EXECUTABLE, "serve", ...given, "--data", DATA].join(" ");
}

export interface UnitOptions {
  flags: ServeFlags;
  /** Whether it listens below port 1024. */
  needsLowPorts: boolean;
  backupDir: string;
}

function template({ flags, needsLowPorts, backupDir }: UnitOptions): string {
  const capabilities = needsLowPorts ? "CAP_NET_BIND_SERVICE" : "";
  const writable = [...new Set([BACKUPS, backupDir || BACKUPS])];
  return `${HEADING}
[Unit]
Description=AppProxy
Wants=network-online.target
After=network-online.target time-sync.target
StartLimitIntervalSec=0

[Service]
ExecStart=${commandLine(flags)}
EnvironmentFile=-${ENVIRONMENT}
User=${USER}
StateDirectory=${basename(DATA)}
StateDirectoryMode=0700
UMask=0077
Restart=always
RestartSec=2
# The server stops its own workers, and outlives one that runs out of memory.
KillMode=mixed
OOMPolicy=continue
${writable.map((folder) => `ReadWritePaths=${word(`-${folder}`)}`).join("\n")}

CapabilityBoundingSet=${capabilities}
AmbientCapabilities=${capabilities}
NoNewPrivileges=yes
ProtectSystem=strict
ProtectHome=yes
PrivateTmp=yes
PrivateDevices=yes
ProtectClock=yes
ProtectControlGroups=yes
ProtectHostname=yes
ProtectKernelLogs=yes
ProtectKernelModules=yes
ProtectKernelTunables=yes
ProtectProc=invisible
RemoveIPC=yes
RestrictAddressFamilies=AF_INET AF_INET6 AF_UNIX AF_NETLINK
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
LockPersonality=yes
SystemCallArchitectures=native
SystemCallFilter=@system-service
SystemCallErrorNumber=EPERM
# MemoryDenyWriteExecute is left off: the JavaScript compiler needs such memory.

[Install]
WantedBy=multi-user.target
`;
}

/** Directives whose lines add up, where another's last line wins. */
const LISTS = ["After", "Wants", "EnvironmentFile", "ReadWritePaths"];

/** Ends with whatever the earlier unit had added, such as Environment lines. */
export function unitText(options: UnitOptions, earlier = ""): string {
  const text = template(options);
  const ours = directives(text);
  const kept = directives(earlier).filter(
    ({ key, value }) => !ours.some((our) => our.key === key && (our.value === value || !LISTS.includes(key))),
  );
  const sections = [...Map.groupBy(kept, ({ section }) => section)].map(
    ([section, lines]) => `[${section}]\n${lines.map(({ key, value }) => `${key}=${value}\n`).join("")}`,
  );
  return kept.length > 0 ? `${text}\n# Kept from the earlier unit.\n${sections.join("")}` : text;
}
