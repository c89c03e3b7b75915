// What the flags of `serve` mean. `install` reads them too, and neither loads the server for it.
import { OperatorError, refuseProblems } from "../errors";
import type { Fix } from "../fix";
import { isLoopbackHost } from "../urls";
import { isPublicName } from "./https/public-name";
import type { ServerOptions } from "./server";

export const DEFAULT_PORT = 8080;
export const LETS_ENCRYPT = "https://acme-v02.api.letsencrypt.org/directory";

export interface ServeFlags {
  host?: string;
  port?: number;
  tlsCert?: string;
  tlsKey?: string;
  acme?: boolean;
  acmeDirectory?: string;
  acmeHttpPort?: number;
}

export function checkFlags({ tlsCert, tlsKey, acme, acmeDirectory, acmeHttpPort, host }: ServeFlags): void {
  refuseProblems([
    [tlsCert, tlsKey, host].includes("") && "--host, --tls-cert and --tls-key cannot be empty.",
    !tlsCert !== !tlsKey && "Give both --tls-cert and --tls-key, or neither.",
    acme && Boolean(tlsCert) && "--acme gets a certificate by itself. Give it or --tls-cert, not both.",
    !acme &&
      (acmeDirectory ?? acmeHttpPort) !== undefined &&
      "--acme-directory and --acme-http-port need --acme.",
  ]);
}

function checkPublicUrl(url: string, flags: ServeFlags): void {
  const { protocol, hostname } = new URL(url);
  const change: Fix = { action: "change_settings", ask: ["url"] };
  if ((flags.tlsCert || flags.acme) && protocol !== "https:") {
    const message = `The public URL is ${url}, so nobody would connect with TLS. It must be an https address.`;
    throw new OperatorError(message, "invalid", change);
  }
  if (flags.acme && !flags.acmeDirectory && !isPublicName(hostname)) {
    const message =
      `--acme needs a name that is in public DNS, which ${hostname} is not. ` +
      "Use --tls-cert and --tls-key, or change the public URL.";
    throw new OperatorError(message, "invalid", change);
  }
}

/** Loopback, unless this server itself does TLS for a public name. Anything else is behind a reverse proxy. */
function defaultListener(url: URL, hasTls: boolean) {
  const isLocal = isLoopbackHost(url.hostname);
  const isDirect = hasTls || url.protocol === "http:";
  const loopback = isLocal && url.hostname !== "localhost" ? url.hostname.replace(/[[\]]/g, "") : "127.0.0.1";
  return {
    host: hasTls && !isLocal ? "::" : loopback,
    port: isDirect ? Number(url.port) || (hasTls ? 443 : 80) : DEFAULT_PORT,
  };
}

export function serverOptions(url: string, flags: ServeFlags): ServerOptions {
  checkPublicUrl(url, flags);
  const {
    tlsCert: cert,
    tlsKey: key,
    acmeDirectory: directory = LETS_ENCRYPT,
    acmeHttpPort: httpPort = 80,
  } = flags;
  const tls = cert && key ? { cert, key } : undefined;
  const acme = flags.acme ? { directory, httpPort } : undefined;
  const defaults = defaultListener(new URL(url), Boolean(tls ?? acme));
  const port = flags.port ?? defaults.port;
  if (acme && port !== 0 && port === httpPort) {
    throw new OperatorError(
      `Port ${port} cannot serve both https and http. Change --port or --acme-http-port.`,
    );
  }
  return { host: flags.host ?? defaults.host, port, tls, acme };
}
