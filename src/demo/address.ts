// Where the demo listens, and what it calls itself.
import { networkInterfaces } from "node:os";
import { messageOf, OperatorError, quoted, refuseProblems } from "../errors";
import { settingProblem } from "../instance/settings";
import { DEFAULT_PORT } from "../server/flags";
import { isLoopbackHost, isWebUrl } from "../urls";

export interface WantedAddress {
  host?: string;
  port?: number;
  url?: string;
}

export interface Address {
  host: string;
  port: number;
  /** The issuer. */
  url: string;
  /** Where the demo reaches itself. In a container or behind a tunnel, the issuer does not lead there. */
  innerUrl: string;
  /** Other machines may reach it, directly or through whatever serves its URL. */
  isOpen: boolean;
}

const LOOPBACK = "127.0.0.1";

const inBrackets = (host: string) => (host.includes(":") ? `[${host}]` : host);
const withoutBrackets = (host: string) => host.replace(/^\[(.*)\]$/, "$1");

const interfaces = () => Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);

/** What a phone on the same network could use. */
export const networkAddress = (): string | undefined =>
  interfaces().find(({ internal, family }) => !internal && family === "IPv4")?.address;

/** As a real server's URL, except that plain http is allowed anywhere: a laptop has no certificate. */
function readUrl(text: string): URL {
  if (isWebUrl(text) && !settingProblem("url", text.replace(/^http:/i, "https:"))) {
    const url = new URL(text);
    if (!["0.0.0.0", "[::]"].includes(url.hostname)) return url;
  }
  throw new OperatorError(
    `--url cannot be ${quoted(text)}. Give the address that apps reach the demo at, such as ` +
      "http://192.168.1.20:8080, without ?, # or a user name.",
  );
}

function defaultHost(url: URL | undefined): string {
  const named = withoutBrackets(url?.hostname ?? "");
  const isOurs = isLoopbackHost(url?.hostname ?? "") || interfaces().some(({ address }) => address === named);
  return isOurs && named !== "localhost" ? named : LOOPBACK;
}

function hold(hostname: string, port: number) {
  try {
    return Bun.listen({ hostname, port, socket: { data() {} } });
  } catch (error) {
    throw new OperatorError(
      `Cannot listen on ${hostname} port ${port} (${messageOf(error)}). Check that the address is this machine's ` +
        "and that no other program has the port, or choose another with --port.",
    );
  }
}

/** The port is part of the issuer, so it is taken first, and held until the server is ready for it. */
export function claimAddress(wanted: WantedAddress): Address & { release(): void } {
  refuseProblems([wanted.host === "" && "--host cannot be empty."]);
  const given = wanted.url === undefined ? undefined : readUrl(wanted.url.trim());
  const host = withoutBrackets(wanted.host ?? defaultHost(given));
  const portOfUrl = given?.protocol === "http:" ? Number(given.port) : 0;
  const held = hold(host, wanted.port ?? (portOfUrl || DEFAULT_PORT));
  const isEveryAddress = host === "0.0.0.0" || host === "::";
  const origin = new URL(`http://${isEveryAddress ? LOOPBACK : inBrackets(host)}:${held.port}`).origin;
  const url = given ?? new URL(origin);
  const path = url.pathname.replace(/\/+$/, "");
  return {
    host,
    port: held.port,
    url: url.origin + path,
    innerUrl: origin + path,
    isOpen: !isLoopbackHost(inBrackets(host)) || !isLoopbackHost(url.hostname),
    release: () => held.stop(true),
  };
}

/** A request to one of the demo's own public URLs. */
export const fetchOwn = ({ url, innerUrl }: Address, to: string, init?: RequestInit): Promise<Response> =>
  fetch(innerUrl + to.slice(url.length), { ...init, redirect: "manual", proxy: false });
