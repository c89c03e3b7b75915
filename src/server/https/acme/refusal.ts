import { messageOf } from "../../../errors";
import { outboundAdvice } from "../../../http/outbound";
import type { Trouble } from "../../../instance/https/tables";

/** RFC 8555 §6.7 */
export interface Problem {
  type?: string;
  detail?: string;
  /** A page that says what to do (§7.3.3). */
  instance?: string;
  subproblems?: Problem[];
}

/** Causes that authorities report under another's type. */
const DISGUISED: [type: string, words: RegExp, cause: string][] = [
  ["connection", /could not resolve|no such host/i, "dns"],
  ["rateLimited", /unpause|\bpaused\b/i, "paused"],
];

/** Room for advice with a signed link in it, which is no use if it is cut short. */
const LONGEST_REASON = 4000;

/** The certificate authority said no. */
export class Refusal extends Error {
  override readonly name = "Refusal";
  readonly kind: string;
  /** How long it asked us to wait. */
  readonly wait?: number;

  constructor(problem: Problem, wait?: number) {
    const { type, detail, instance } = problem.subproblems?.[0] ?? problem;
    const reason = [detail ?? type ?? "no reason", instance].filter(Boolean).join(" ");
    // The challenge's long path would crowd out the cause, which comes after it.
    super(reason.replace(/\.well-known\/acme-challenge\/[\w-]+/g, "…"));
    const kind = String(type).replace("urn:ietf:params:acme:error:", "");
    this.kind = DISGUISED.find(([given, words]) => kind === given && words.test(this.message))?.[2] ?? kind;
    // A pause ends when the operator ends it.
    this.wait = this.kind === "paused" ? undefined : wait;
  }
}

/** No answer came from the certificate authority. */
export class Unreachable extends Error {
  override readonly name = "Unreachable";
  readonly advice: string;

  constructor(url: string, cause: unknown) {
    super(`The certificate authority at ${new URL(url).host} cannot be reached: ${messageOf(cause)}`);
    this.advice = outboundAdvice(url, cause);
  }
}

type Explanation = [cause: string, advice: string];

function explanations(host: string, httpPort: number): Record<string, Explanation> {
  const port = httpPort === 80 ? "port 80" : `port 80, passed on to port ${httpPort} here,`;
  const otherServer: Explanation = [
    `Something other than this server answered at http://${host}.`,
    `Check that every A and AAAA record of ${host} leads here, and that no other web server has port 80.`,
  ];
  return {
    dns: [
      `The certificate authority cannot find ${host} in DNS.`,
      `Add an A or AAAA record for ${host} in public DNS, with this server's address. It can take an hour to show.`,
    ],
    connection: [
      `The certificate authority cannot connect to ${host} on port 80.`,
      `Open ${port} to the internet in every firewall, and check that every A and AAAA record of ${host} leads here.`,
    ],
    unauthorized: otherServer,
    incorrectResponse: otherServer,
    tls: otherServer,
    caa: [
      `A CAA record in DNS forbids this certificate authority to issue for ${host}.`,
      "Add the authority to the domain's CAA records, or use one that they name.",
    ],
    rateLimited: [
      "The certificate authority has had too many requests for this name or from this address.",
      "Wait. The server asks again when the authority allows it, and a restart does not help.",
    ],
    paused: [
      `The certificate authority has paused requests for ${host}, after many failures.`,
      "Check DNS and port 80. Then open the link in its message to end the pause, and restart the server.",
    ],
    userActionRequired: [
      "The certificate authority wants you to do something first.",
      "Follow its message, and restart the server.",
    ],
    rejectedIdentifier: [
      `The certificate authority does not issue certificates for ${host}.`,
      "Use a public address whose name is in public DNS, or serve a certificate from files.",
    ],
    externalAccountRequired: [
      "The certificate authority serves only customers with an account key from its web site.",
      "Use another authority, or get the certificate with its own tool and serve it from files.",
    ],
  };
}

const TRIES_AGAIN = "The server tries again by itself.";

export function explain(error: unknown, host: string, httpPort: number): Trouble {
  if (error instanceof Unreachable) return { message: error.message, advice: error.advice };
  if (!(error instanceof Refusal)) {
    return {
      message: `Getting a certificate for ${host} failed: ${messageOf(error)}`,
      advice: `If you chose the certificate authority, check the address of its directory. ${TRIES_AGAIN}`,
    };
  }
  const known = explanations(host, httpPort);
  const [cause, advice] = (Object.hasOwn(known, error.kind) && known[error.kind]) || [
    `The certificate authority gave no certificate for ${host}.`,
    `If it lasts, look at the authority's status page. ${TRIES_AGAIN}`,
  ];
  return { message: `${cause} It said: ${JSON.stringify(error.message.slice(0, LONGEST_REASON))}`, advice };
}
