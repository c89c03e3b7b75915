import type { Context } from "../context";
import { Rejection } from "../saml/rejection";
import { addAgain } from "./add-again";
import { findTrustedIdp, type Idp } from "./directory-store";

export interface Refetching extends Context {
  /** Fetches a school's metadata at once, if it has an address and was not just fetched. */
  refetchMetadata(idp: Idp): Promise<unknown>;
}

/** A signature by an unknown key may be the school's new one. The check is repeated if its metadata then has new keys. */
export async function withCurrentKeys<T>(
  services: Refetching,
  idp: Idp,
  check: (idp: Idp) => Promise<T>,
): Promise<T> {
  try {
    return await check(idp);
  } catch (error) {
    if (!(error instanceof Rejection && error.isUnknownKey)) throw error;
    // It was added from a file, so the advice to fetch it again would lead nowhere.
    if (!idp.source.location) {
      const detail = `${error.message} It was added from a file, so add it again. Its settings and people are kept.`;
      throw new Rejection(error.check, idp.source.kind === "idp" ? detail : error.message, {
        isUnknownKey: true,
        fix: addAgain(idp.source.kind),
      });
    }
    await services.refetchMetadata(idp);
    const current = findTrustedIdp(services.db, idp.entityId, services.clock());
    if (!current || Bun.deepEquals(current.certificates, idp.certificates)) throw error;
    return check(current);
  }
}
