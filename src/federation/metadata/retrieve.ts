import { createReadStream } from "node:fs";
import { messageOf, OperatorError, quoted } from "../../errors";
import { outboundAdvice, outboundFetch } from "../../http/outbound";
import { describeDuration, MINUTE } from "../../time";
import { isSecureUrl, isWebUrl } from "../../urls";
import { masked } from "../names";

const MAX_METADATA_BYTES = 200 * 1024 * 1024;

const FETCH_DEADLINE = 2 * MINUTE;
const MAX_REDIRECTS = 5;
const PROGRESS_STEP = 10 * 1024 * 1024;

export interface Validators {
  etag: string | null;
  lastModified: string | null;
}

export interface Retrieved extends Validators {
  bytes: Buffer;
}

export interface RetrieveOptions {
  /** Unsigned metadata is only as trustworthy as the connection it came over. */
  requireHttps: boolean;
  known?: Validators;
  progress?: (step: string) => void;
}

async function collect(
  chunks: AsyncIterable<Uint8Array>,
  progress: RetrieveOptions["progress"],
): Promise<Buffer> {
  // Pages of this that are never written take no memory, and it saves holding the feed twice.
  const buffer = Buffer.allocUnsafeSlow(MAX_METADATA_BYTES);
  let length = 0;
  for await (const chunk of chunks) {
    if (length + chunk.length > MAX_METADATA_BYTES) {
      throw new OperatorError(
        `The metadata is larger than ${MAX_METADATA_BYTES / 2 ** 20} MB. Ask the federation for a feed of IdPs only.`,
      );
    }
    buffer.set(chunk, length);
    length += chunk.length;
    if (length % PROGRESS_STEP < chunk.length) progress?.(`Read ${Math.round(length / 2 ** 20)} MB`);
  }
  return buffer.subarray(0, length);
}

/** Follows redirects by hand, so that each hop is held to the same rule as the first. */
async function request(start: string, { requireHttps, known }: RetrieveOptions): Promise<Response> {
  const signal = AbortSignal.timeout(FETCH_DEADLINE);
  const headers = {
    accept: "application/samlmetadata+xml, application/xml, */*",
    ...(known?.etag && { "if-none-match": known.etag }),
    ...(known?.lastModified && { "if-modified-since": known.lastModified }),
  };
  for (let url = start, hops = 0; hops <= MAX_REDIRECTS; hops++) {
    if (!(requireHttps ? isSecureUrl(url) : isWebUrl(url))) {
      throw new OperatorError(
        `${masked(start)} ${url === start ? "is" : `redirects to ${quoted(masked(url))}, which is`} not an https address, ` +
          "so anyone on the way could replace the school's keys. Use https, or download the file and add that.",
      );
    }
    const response = await outboundFetch(url, { headers, signal, redirect: "manual" });
    const location = response.headers.get("location");
    if (!location || response.status < 300 || response.status > 308) return response;
    await response.body?.cancel();
    url = new URL(location, url).href;
  }
  throw new OperatorError(
    `${masked(start)} redirects too many times. Check that it opens without signing in.`,
  );
}

async function download(url: string, options: RetrieveOptions): Promise<Retrieved | "unchanged"> {
  const response = await request(url, options);
  if (response.status === 304 && (options.known?.etag || options.known?.lastModified)) return "unchanged";
  if (response.status === 407) throw new Error("the outbound proxy wants a user name and password");
  if (response.status !== 200 || !response.body) {
    throw new OperatorError(
      `${masked(url)} answered with HTTP status ${response.status}. Check the address, and that it opens without signing in.`,
    );
  }
  return {
    bytes: await collect(response.body, options.progress),
    etag: response.headers.get("etag"),
    lastModified: response.headers.get("last-modified"),
  };
}

/** The content of a URL or a file. */
export async function retrieve(location: string, options: RetrieveOptions): Promise<Retrieved | "unchanged"> {
  try {
    if (isWebUrl(location)) return await download(location, options);
    return {
      bytes: await collect(createReadStream(location, { highWaterMark: 1024 * 1024 }), options.progress),
      etag: null,
      lastModified: null,
    };
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    if (!isWebUrl(location)) {
      throw new OperatorError(
        `Cannot read ${location} (${messageOf(error)}). Check the path and who may read it. A web address must start with https://`,
      );
    }
    const timedOut = error instanceof Error && error.name === "TimeoutError";
    const cause = timedOut ? `no full answer within ${describeDuration(FETCH_DEADLINE)}` : messageOf(error);
    // The runtime's own message may quote an address too.
    const told = cause.replace(/https?:\/\/[^\s"]+/gi, masked);
    throw new OperatorError(`Cannot fetch ${masked(location)} (${told}). ${outboundAdvice(location, error)}`);
  }
}
