import type { Context } from "../../../context";
import { type AcmeRecord, acmeRecordOf, saveAcmeRecord } from "../../../instance/https/acme-store";
import { settingsOf } from "../../../instance/settings";
import { HOUR, isoTime } from "../../../time";
import { type CertificateSource, recordServed, type TlsPair, validityOf } from "../certificate";
import { Listener } from "../listener";
import { answerPlainHttp } from "./plain-http";
import { explain, Refusal } from "./refusal";
import { type Advised, nextAttempt, renewalTime, withAttempt } from "./schedule";

export interface AcmeOptions {
  directory: string;
  httpPort: number;
}

/** RFC 9773 §4.3.3. A new certificate waits as long, so that no advice can make us order one after another. */
const ADVICE_INTERVAL = 6 * HOUR;

const pairOf = ({ chain, privateKey }: AcmeRecord): TlsPair | undefined =>
  chain && privateKey ? { cert: chain, key: privateKey } : undefined;

/** Gets and renews the certificate for the public URL's host, and listens on the http port to prove control of it. */
export function acmeCertificates(context: Context, address: string, options: AcmeOptions): CertificateSource {
  const { db, clock, log } = context;
  const { directory } = options;
  const stored = () =>
    acmeRecordOf(db, directory, new URL(settingsOf(db).url).hostname.replace(/[[\]]/g, ""));
  const save = (record: AcmeRecord) => db.write(() => saveAcmeRecord(db, record));
  let advice: { chain: string; askAgainAt: number; suggestedAt?: number } | undefined;
  const advised = (record: AcmeRecord): Advised =>
    advice?.chain === record.chain ? { ...record, suggestedAt: advice.suggestedAt } : record;
  // Where in a suggested window to renew. Servers differ, so that they do not all come at once.
  const share = Math.random();
  const answers = new Map<string, string>();
  const stopping = new AbortController();
  let current = pairOf(stored());
  let hasJustStarted = true;

  const http = new Listener(address, options.httpPort, "--acme-http-port", (request) =>
    answerPlainHttp(db, request, answers, Boolean(current)),
  );
  http.open();

  /** The record as it is after the attempt. */
  async function attempt(record: AcmeRecord): Promise<AcmeRecord> {
    const { host } = record;
    try {
      const { orderCertificate } = await import("./order");
      const { cert, key } = await orderCertificate(context, {
        directory,
        host,
        replaces: record.chain,
        answers,
        signal: stopping.signal,
      });
      return { ...record, chain: cert, privateKey: key, obtainedAt: clock(), attempts: [], trouble: null };
    } catch (error) {
      stopping.signal.throwIfAborted();
      const retryAfter = error instanceof Refusal && error.wait ? clock() + error.wait : null;
      return { ...record, retryAfter, trouble: explain(error, host, http.port) };
    }
  }

  function logTrouble(record: AcmeRecord): void {
    if (!record.trouble) return;
    const { message, advice } = record.trouble;
    const next = isoTime(nextAttempt(advised(record), clock(), hasJustStarted));
    log(current ? "warn" : "error", "acme_failed", { detail: message, advice, next_attempt: next });
  }

  async function askForAdvice(): Promise<void> {
    const { chain, obtainedAt } = stored();
    if (!chain) return;
    if (advice?.chain !== chain) advice = { chain, askAgainAt: (obtainedAt ?? 0) + ADVICE_INTERVAL };
    if (advice.askAgainAt > clock()) return;
    const { readRenewalInfo } = await import("./renewal-info");
    const { window, wait = ADVICE_INTERVAL } = await readRenewalInfo(directory, chain, stopping.signal);
    stopping.signal.throwIfAborted();
    advice.askAgainAt = clock() + wait;
    if (window) advice.suggestedAt = window.start + share * (window.end - window.start);
  }

  async function renewIfDue(): Promise<void> {
    const record = stored();
    if (nextAttempt(advised(record), clock(), hasJustStarted) > clock()) return;
    // Counted before it is made, so that a server that keeps crashing keeps to the limits too.
    const begun = withAttempt(record, clock());
    await save(begun);
    hasJustStarted = false;
    const ended = await attempt(begun);
    await save(ended);
    logTrouble(ended);
  }

  async function serveStored(serve: (pair: TlsPair) => void): Promise<void> {
    const record = stored();
    const pair = pairOf(record);
    if (pair && pair.cert !== current?.cert) {
      serve(pair);
      current = pair;
      log("info", "acme_certificate", {
        host: record.host,
        expires: isoTime(validityOf(pair.cert).expiresAt),
      });
    }
    const isDue = renewalTime(advised(record), clock()) <= clock();
    await recordServed(context, "acme", pair, isDue ? record.trouble : null);
  }

  if (nextAttempt(stored(), clock(), true) > clock()) logTrouble(stored());

  return {
    first: current,
    async check(serve) {
      await serveStored(serve);
      await askForAdvice();
      await renewIfDue();
      await serveStored(serve);
    },
    stop() {
      stopping.abort();
      return http.stop();
    },
  };
}
