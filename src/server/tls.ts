import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { messageOf, OperatorError } from "../errors";
import type { Log } from "../log";
import { SECOND } from "../time";

export interface TlsFiles {
  cert: string;
  key: string;
}

/** The same fields, holding PEM in place of paths. */
export type TlsPem = TlsFiles;

const CHECK_INTERVAL = 2 * SECOND;

export function readTls(files: TlsFiles): TlsPem {
  const parsed = <T>(flag: string, file: string, expected: string, parse: (pem: string) => T) => {
    try {
      const pem = readFileSync(file, "utf8");
      return { pem, value: parse(pem) };
    } catch (error) {
      throw new OperatorError(`Cannot use ${file} as ${flag} (${messageOf(error)}). It must be ${expected}.`);
    }
  };
  const cert = parsed(
    "--tls-cert",
    files.cert,
    "a PEM certificate chain, such as fullchain.pem",
    (pem) => new X509Certificate(pem),
  );
  const key = parsed("--tls-key", files.key, "a PEM private key without a password", createPrivateKey);
  if (!cert.value.checkPrivateKey(key.value)) {
    throw new OperatorError(
      `${files.key} is not the key of ${files.cert}. Give two files from the same renewal.`,
    );
  }
  return { cert: cert.pem, key: key.pem };
}

/**
 * Calls back when the files hold a new, matching pair. It reads them again and again, because renewal tools
 * swap symbolic links, which a file watcher misses.
 */
export function watchTls(
  files: TlsFiles,
  first: TlsPem,
  log: Log,
  signal: AbortSignal,
  onRenewal: (pem: TlsPem) => void,
) {
  let current = first;
  let lastProblem = "";
  const timer = setInterval(() => {
    try {
      const latest = readTls(files);
      lastProblem = "";
      if (Bun.deepEquals(latest, current)) return;
      onRenewal(latest);
      current = latest;
      log("info", "tls_reloaded", { expires: new X509Certificate(latest.cert).validTo });
    } catch (error) {
      if (messageOf(error) !== lastProblem) log("warn", "tls_not_reloaded", { detail: messageOf(error) });
      lastProblem = messageOf(error);
    }
  }, CHECK_INTERVAL);
  signal.addEventListener("abort", () => clearInterval(timer));
}
