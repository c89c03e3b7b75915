import { isIPv6 } from "node:net";
import { SECOND } from "../time";

/** Asks a server on this machine whether it works. Gives the status of the answer, or 0 if there is none. */
export async function healthStatus(protocol: "http" | "https", host: string, port: number): Promise<number> {
  const address = host === "::" || host === "0.0.0.0" ? "127.0.0.1" : isIPv6(host) ? `[${host}]` : host;
  try {
    const response = await fetch(`${protocol}://${address}:${port}/healthz`, {
      proxy: false,
      redirect: "manual",
      keepalive: false,
      // The certificate is made out to the public name, not to this address. Nothing secret is sent.
      tls: { rejectUnauthorized: false },
      signal: AbortSignal.timeout(5 * SECOND),
    });
    return response.status;
  } catch {
    return 0;
  }
}
