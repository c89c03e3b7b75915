import { KeyObject } from "node:crypto";
import { isIP } from "node:net";
import type { Context } from "../../../context";
import { findAccountKey, insertAccountKey } from "../../../instance/https/acme-store";
import { settingsOf } from "../../../instance/settings";
import { withX509 } from "../../../instance/x509";
import { checkChain, isMatching, type TlsPair } from "../certificate";
import { AcmeClient, readDirectory } from "./client";
import { type Problem, Refusal } from "./refusal";
import { certificateId } from "./renewal-info";

/** RFC 8555 §7.1.3 */
interface Order {
  status: string;
  authorizations: string[];
  finalize: string;
  certificate?: string;
  error?: Problem;
}

/** RFC 8555 §7.1.4 */
interface Authorization {
  status: string;
  challenges: { type: string; url: string; token: string; error?: Problem }[];
}

export interface OrderRequest {
  directory: string;
  host: string;
  /** The certificate that the new one takes over from. */
  replaces: string | null;
  /** What the http port answers to each challenge token. */
  answers: Map<string, string>;
  signal: AbortSignal;
}

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };

async function newKey() {
  const keys = await crypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
  return { keys, pem: KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" }).toString() };
}

async function accountKey({ db }: Context, directory: string): Promise<string> {
  const stored = findAccountKey(db, directory);
  if (stored) return stored;
  const { pem } = await newKey();
  await db.write(() => insertAccountKey(db, directory, pem));
  return pem;
}

/** RFC 8555 §8.3 */
async function proveControl(client: AcmeClient, url: string, answers: Map<string, string>): Promise<void> {
  const httpChallenge = ({ challenges }: Authorization) => challenges.find(({ type }) => type === "http-01");
  const offered = (await (await client.post(url)).json()) as Authorization;
  if (offered.status === "valid") return;
  const challenge = httpChallenge(offered);
  if (!challenge) throw new Refusal({ detail: "it offers no validation over http" });
  answers.set(challenge.token, await client.keyAuthorization(challenge.token));
  try {
    await client.post(challenge.url, {});
    const result = await client.settled<Authorization>(url);
    if (result.status !== "valid")
      throw new Refusal(httpChallenge(result)?.error ?? { detail: result.status });
  } finally {
    answers.delete(challenge.token);
  }
}

async function orderIn(client: AcmeClient, url: string, status: "ready" | "valid"): Promise<Order> {
  const order = await client.settled<Order>(url);
  if (order.status !== status) throw new Refusal(order.error ?? { detail: `the order is ${order.status}` });
  return order;
}

/** Naming the old certificate (RFC 9773 §5) lifts rate limits, but is not worth going without a new one. */
async function placeOrder(
  client: AcmeClient,
  url: string,
  identifiers: object[],
  replaces?: string,
): Promise<Response> {
  try {
    return await client.post(url, { identifiers, replaces });
  } catch (error) {
    const isAboutIt =
      error instanceof Refusal && ["alreadyReplaced", "malformed", "unauthorized"].includes(error.kind);
    if (replaces && isAboutIt) return placeOrder(client, url, identifiers);
    throw error;
  }
}

/** RFC 8555 §7.4. Every certificate gets a new key. */
export async function orderCertificate(context: Context, request: OrderRequest): Promise<TlsPair> {
  const { host, signal } = request;
  const directory = await readDirectory(request.directory, signal);
  context.log("info", "acme_ordering", {
    host,
    directory: request.directory,
    terms: directory.meta?.termsOfService,
    detail: "Asking for a certificate, which accepts the certificate authority's terms.",
  });
  const client = new AcmeClient(directory, await accountKey(context, request.directory), signal);
  await client.signIn(settingsOf(context.db).contact);

  const identifier = { type: isIP(host) ? "ip" : "dns", value: host } as const;
  const replaces =
    directory.renewalInfo && request.replaces ? await certificateId(request.replaces) : undefined;
  const placed = await placeOrder(client, directory.newOrder, [identifier], replaces);
  const orderUrl = placed.headers.get("location") ?? "";
  for (const url of ((await placed.json()) as Order).authorizations)
    await proveControl(client, url, request.answers);
  const { finalize } = await orderIn(client, orderUrl, "ready");

  const { keys, pem: key } = await newKey();
  const { Pkcs10CertificateRequestGenerator, SubjectAlternativeNameExtension } = await withX509(
    () => import("@peculiar/x509"),
  );
  const csr = await Pkcs10CertificateRequestGenerator.create({
    keys,
    signingAlgorithm: ALGORITHM,
    // With no subject, the alternative name must be critical (RFC 5280 §4.2.1.6).
    extensions: [new SubjectAlternativeNameExtension([identifier], true)],
  });
  await client.post(finalize, { csr: csr.toString("base64url") });
  const { certificate = "" } = await orderIn(client, orderUrl, "valid");

  const pair = { cert: await (await client.post(certificate)).text(), key };
  checkChain(pair.cert);
  if (!isMatching(pair)) throw new Error("The certificate that came is for another key.");
  return pair;
}
