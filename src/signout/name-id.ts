import type { Db } from "../db/database";
import { isTransient } from "../identity/subject";
import { grantsOfSession } from "../oidc/tokens/grant-store";
import { newMessageId } from "../saml/requests";
import type { NameId } from "../saml/types";
import type { Session } from "../sessions/session-store";

const TRANSIENT = "urn:oasis:names:tc:SAML:2.0:nameid-format:transient";

/**
 * For a sign-out that brings none of the person's cookies. The browser may have lost them, or the caller may be the
 * app itself, which can read the request to the school. So a lasting NameID that the app does not already have is
 * replaced by a made-up one, and the school is left to go by its own cookie or the session index.
 */
export function nameIdSafeForApp(
  db: Db,
  { id, nameId }: Session,
  clientId: string | undefined,
): NameId | null {
  if (!nameId || isTransient(nameId)) return nameId;
  const appHasIt = grantsOfSession(db, id).some(
    (grant) => grant.clientId === clientId && Object.values(grant.claims).includes(nameId.value),
  );
  return appHasIt ? nameId : { value: newMessageId(), format: TRANSIENT };
}
