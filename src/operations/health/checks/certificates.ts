import type { Context } from "../../../context";
import { addAgain } from "../../../federation/add-again";
import type { Idp } from "../../../federation/directory-store";
import { schoolName } from "../../../federation/school-name";
import { listSources } from "../../../federation/source-store";
import type { Fix } from "../../../fix";
import { keyPairsFor } from "../../../instance/key-store";
import { expiryOf } from "../../certificates";
import { alerting, type Issues, warning } from "../findings";
import { tlsIssues } from "./https";
import { describeExpiry, EXPIRY_NOTICE } from "./metadata";

const ROTATE_SAML_KEY: Fix = { action: "rotate_keys", id: "saml" };
const STILL_WORKS = "It still works here, but a new one is likely to follow.";

/** During a rollover there are two certificates, and it is the newer that counts. */
export function lastExpiry(certificates: string[]): number | null {
  const last = Math.max(...certificates.map((certificate) => expiryOf(certificate) ?? Infinity));
  return Number.isFinite(last) ? last : null;
}

export const ownCertificates = ({ db }: Context): string[] =>
  keyPairsFor(db, "saml").map(({ publicKey }) => publicKey);

export function certificateIssues(context: Context, idps: Idp[]): Issues {
  function ending(key: string, what: string, certificates: string[], advice: string, fix: Fix) {
    const left = (lastExpiry(certificates) ?? Infinity) - context.clock();
    return (
      left < EXPIRY_NOTICE &&
      alerting(`certificate:${key}`, warning(`${what} ${describeExpiry(left)}.`, advice, fix))
    );
  }
  const own = ownCertificates(context);
  return [
    ...tlsIssues(context),
    ending("own", "This server's SAML certificate", own, "Start replacing the SAML key.", ROTATE_SAML_KEY),
    own.length > 1 &&
      warning(
        "A SAML key rollover is under way.",
        "When schools have the new metadata, go on to the next stage.",
        ROTATE_SAML_KEY,
      ),
    ...listSources(context.db, "federation").map(({ id, name, certificates }) =>
      ending(
        String(id),
        `The signing certificate of ${name}`,
        certificates,
        `${STILL_WORKS} Add the federation again with both in one file.`,
        addAgain("federation"),
      ),
    ),
    // The others' new certificates arrive with their metadata.
    ...idps
      .filter(({ source }) => source.location === null)
      .map((idp) =>
        ending(
          idp.entityId,
          `The certificate of ${schoolName(context, idp)}`,
          idp.certificates,
          `${STILL_WORKS} Add the school's metadata again then, or add it by URL.`,
          addAgain("idp"),
        ),
      ),
  ];
}
