// What usually goes wrong, looked for before anything is changed and before a certificate authority is asked.
import { lookup } from "node:dns/promises";
import { isInUse } from "../db/database";
import { OperatorError, refuseProblems } from "../errors";
import type { ServerOptions } from "../server/server";

export function checkUnused(database: string): void {
  if (!isInUse(database)) return;
  throw new OperatorError(
    `Another program has ${database} open. Stop it, such as an "appproxy serve" that you started, and run this again.`,
    "conflict",
  );
}

export const portsOf = ({ port, acme }: ServerOptions): number[] => (acme ? [acme.httpPort, port] : [port]);

function isTaken(hostname: string, port: number): boolean {
  try {
    Bun.listen({ hostname, port, socket: { data() {} } }).stop(true);
    return false;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") return true;
    return hostname === "::" && isTaken("0.0.0.0", port);
  }
}

function portProblem({ host, tls, acme }: ServerOptions, port: number): string | false {
  return (
    isTaken(host, port) &&
    `Another program has port ${port}; "ss -ltnp" shows which. ` +
      (tls || acme
        ? "Stop it, or, if it is a web server that will pass requests on to AppProxy, add --behind-proxy."
        : "Stop it, or choose another port with --port.")
  );
}

const nameProblem = (hostname: string): Promise<string | false> =>
  lookup(hostname).then(
    () => false,
    () =>
      `${hostname} is not in DNS, so no certificate authority can find it. Check the spelling. Add an A or AAAA ` +
      "record in public DNS with this server's address; it can take an hour to show.",
  );

/** `present` is how the service listens, if it runs. What already works for it is not checked again. */
export async function checkNetwork(
  url: string,
  wanted: ServerOptions,
  present?: ServerOptions,
): Promise<void> {
  const ours = present ? portsOf(present) : [];
  const problems = [
    ...portsOf(wanted).map((port) => !ours.includes(port) && portProblem(wanted, port)),
    wanted.acme && !present?.acme && (await nameProblem(new URL(url).hostname)),
  ];
  refuseProblems([...problems, problems.some(Boolean) && "Nothing was changed."]);
}
