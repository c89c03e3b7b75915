import { outboundAdvice, outboundFetch } from "../../http/outbound";
import { SECOND } from "../../time";
import { appendQuery } from "../../urls";
import { type FormatName, type Post, postFor } from "./formats";
import type { Message, Outcome } from "./message";

const DEADLINE = 10 * SECOND;

/** In our own words, since the runtime's messages can hold the address, which is a secret. */
function causeOf(address: string, error: unknown): string {
  const { name, code } = error as { name?: string; code?: unknown };
  const what =
    name === "TimeoutError"
      ? `did not answer within ${DEADLINE / SECOND} seconds`
      : `cannot be reached (${code ?? name})`;
  return `It ${what}. ${outboundAdvice(address, error)}`;
}

function post(address: string, { type, body, query = {} }: Post): Promise<Response> {
  const url = new URL(address);
  const login = Buffer.from(unescape(`${url.username}:${url.password}`), "latin1").toString("base64");
  const authorization = url.username || url.password ? { authorization: `Basic ${login}` } : undefined;
  url.username = url.password = "";
  // What the operator has written in the address stands.
  const added = Object.entries(query).filter(([name]) => !url.searchParams.has(name));
  url.hash = "";
  return outboundFetch(appendQuery(url.href, Object.fromEntries(added)), {
    method: "POST",
    headers: { "content-type": type, ...authorization },
    body,
    redirect: "manual",
    signal: AbortSignal.timeout(DEADLINE),
  });
}

function adviceFor(status: number): string {
  if (status === 400 || status === 415)
    return "Check that the address is whole, and that the format is the service's.";
  return status < 500 && status !== 429 ? "Check that the address is whole and still valid." : "";
}

export async function postToWebhook(address: string, format: FormatName, message: Message): Promise<Outcome> {
  try {
    const { ok, status, body } = await post(address, postFor(format, message));
    await body?.cancel();
    return {
      delivered: ok,
      cause: ok ? null : `It answered with status ${status}. ${adviceFor(status)}`.trim(),
    };
  } catch (error) {
    return { delivered: false, cause: causeOf(address, error) };
  }
}
