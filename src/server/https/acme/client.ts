import { createPrivateKey, createPublicKey, type KeyObject } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { calculateJwkThumbprint, FlattenedSign, type JWK } from "jose";
import { version } from "../../../../package.json";
import { quoted } from "../../../errors";
import { outboundFetch } from "../../../http/outbound";
import { DAY, MINUTE, SECOND } from "../../../time";
import { isSecureUrl } from "../../../urls";
import { type Problem, Refusal, Unreachable } from "./refusal";

/** RFC 8555 §7.1.1 */
interface Directory {
  newNonce: string;
  newAccount: string;
  newOrder: string;
  renewalInfo?: string;
  meta?: { termsOfService?: string };
}

const REQUEST_DEADLINE = 30 * SECOND;
const POLL_DEADLINE = 3 * MINUTE;
const LONGEST_WAIT = 7 * DAY;
const NONCE_TRIES = 10;

/** A date is read by the authority's own clock, in case ours is wrong. */
export function waitAskedBy({ headers }: Response): number | undefined {
  const text = headers.get("retry-after") ?? "";
  const wait = /^\d+$/.test(text)
    ? Number(text) * SECOND
    : Date.parse(text) - Date.parse(headers.get("date") ?? "");
  return wait > 0 ? Math.min(wait, LONGEST_WAIT) : undefined;
}

export async function send(
  url: string,
  signal: AbortSignal,
  init: RequestInit & { headers?: Record<string, string> } = {},
): Promise<Response> {
  if (!isSecureUrl(url))
    throw new Error(`The certificate authority named ${quoted(url)}, which is not https.`);
  const deadline = AbortSignal.any([signal, AbortSignal.timeout(REQUEST_DEADLINE)]);
  try {
    // RFC 8555 §6.1
    const headers = { "user-agent": `AppProxy/${version} Bun/${Bun.version}`, ...init.headers };
    return await outboundFetch(url, { ...init, headers, redirect: "manual", signal: deadline });
  } catch (error) {
    throw new Unreachable(url, error);
  }
}

async function refusalIn(response: Response): Promise<Refusal> {
  const problem = (await response.json().catch(() => null)) as Problem | null;
  return new Refusal(
    problem?.type ? problem : { detail: `status ${response.status}` },
    waitAskedBy(response),
  );
}

export async function readDirectory(url: string, signal: AbortSignal): Promise<Directory> {
  const response = await send(url, signal);
  if (response.status === 429 || response.status >= 500) throw await refusalIn(response);
  const directory = (await response.json().catch(() => null)) as Directory | null;
  if (directory?.newNonce && directory.newAccount && directory.newOrder) return directory;
  throw new Error(`${url} is not an ACME directory (status ${response.status}).`);
}

/** Signed requests to a certificate authority, as one account (RFC 8555 §6). */
export class AcmeClient {
  private readonly key: KeyObject;
  private readonly jwk: JWK;
  private accountUrl: string | undefined;
  private nonce: string | null = null;

  constructor(
    private readonly directory: Directory,
    accountKey: string,
    private readonly signal: AbortSignal,
  ) {
    this.key = createPrivateKey(accountKey);
    this.jwk = createPublicKey(accountKey).export({ format: "jwk" });
  }

  /** §7.3: makes the key's account, or finds it. */
  async signIn(email: string): Promise<void> {
    const contact = email ? [`mailto:${email}`] : undefined;
    try {
      const account = await this.post(this.directory.newAccount, { termsOfServiceAgreed: true, contact });
      this.accountUrl = account.headers.get("location") ?? undefined;
    } catch (error) {
      // The address is optional, and not worth going without a certificate.
      if (email && error instanceof Refusal && error.kind.endsWith("Contact")) return this.signIn("");
      throw error;
    }
  }

  /** §8.1 */
  async keyAuthorization(token: string): Promise<string> {
    return `${token}.${await calculateJwkThumbprint(this.jwk)}`;
  }

  /** Without a payload, it reads the resource (§6.3). */
  async post(url: string, payload?: object): Promise<Response> {
    for (let tries = 1; ; tries++) {
      const response = await send(url, this.signal, {
        method: "POST",
        headers: { "content-type": "application/jose+json" },
        body: await this.sign(url, payload),
      });
      this.nonce = response.headers.get("replay-nonce");
      if (response.ok) return response;
      const refusal = await refusalIn(response);
      if (refusal.kind !== "badNonce" || tries === NONCE_TRIES) throw refusal;
    }
  }

  /** Reads the resource until the authority has finished with it (§7.5.1). */
  async settled<T extends { status: string }>(url: string): Promise<T> {
    for (let waited = 0; waited < POLL_DEADLINE; ) {
      const response = await this.post(url);
      const resource = (await response.json()) as T;
      if (resource.status !== "pending" && resource.status !== "processing") return resource;
      const pause = Math.min(waitAskedBy(response) ?? waited + SECOND / 10, 10 * SECOND);
      await sleep(pause, undefined, { signal: this.signal });
      waited += pause;
    }
    throw new Refusal({ detail: "still working on it, after several minutes" });
  }

  private async sign(url: string, payload: object | undefined): Promise<string> {
    const nonce = this.nonce ?? (await this.newNonce());
    const signer = this.accountUrl ? { kid: this.accountUrl } : { jwk: this.jwk };
    const signed = await new FlattenedSign(Buffer.from(payload ? JSON.stringify(payload) : ""))
      .setProtectedHeader({ alg: "ES256", nonce, url, ...signer })
      .sign(this.key);
    return JSON.stringify(signed);
  }

  private async newNonce(): Promise<string> {
    const response = await send(this.directory.newNonce, this.signal, { method: "HEAD" });
    const nonce = response.headers.get("replay-nonce");
    if (!nonce) throw await refusalIn(response);
    return nonce;
  }
}
