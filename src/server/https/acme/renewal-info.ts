// RFC 9773: the authority says when to renew, and moves that forward if it must revoke a certificate.
import { withX509 } from "../../../instance/x509";
import { DAY, MINUTE } from "../../../time";
import { readDirectory, send, waitAskedBy } from "./client";

/** §4.1 */
export async function certificateId(chain: string): Promise<string | undefined> {
  const { AuthorityKeyIdentifierExtension, X509Certificate } = await withX509(() => import("@peculiar/x509"));
  const certificate = new X509Certificate(chain);
  const keyId = certificate.getExtension(AuthorityKeyIdentifierExtension)?.keyId;
  // As in DER, where a zero byte keeps the number from being negative.
  const serial = certificate.serialNumber.replace(/^[89a-f]/i, "00$&");
  return keyId && [keyId, serial].map((hex) => Buffer.from(hex, "hex").toString("base64url")).join(".");
}

export interface RenewalInfo {
  window?: { start: number; end: number };
  /** How long until it is worth asking again, if the authority says (§4.3). */
  wait?: number;
}

/** §4.2. Empty if the authority has no such service or gives no usable answer; our own schedule then holds. */
export async function readRenewalInfo(
  directory: string,
  chain: string,
  signal: AbortSignal,
): Promise<RenewalInfo> {
  try {
    const [{ renewalInfo }, id] = [await readDirectory(directory, signal), await certificateId(chain)];
    if (!renewalInfo || !id) return { wait: DAY };
    const response = await send(`${renewalInfo.replace(/\/$/, "")}/${id}`, signal);
    const { suggestedWindow } = (await response.json()) as {
      suggestedWindow: { start: string; end: string };
    };
    const [start, end] = [Date.parse(suggestedWindow.start), Date.parse(suggestedWindow.end)];
    const wait = waitAskedBy(response);
    return start < end ? { window: { start, end }, wait: wait && Math.min(Math.max(wait, MINUTE), DAY) } : {};
  } catch {
    return {};
  }
}
