import { deleteBrowserHeldBy, deleteBrowsersAt, deleteBrowsersOf, keepSids } from "../browser/store";
import type { Context } from "../context";
import { SWEEP_BATCH } from "../db/statements";
import { settingsOf } from "../instance/settings";
import { findClient, listClients } from "../oidc/clients/client-store";
import { queueLogoutNotice } from "../oidc/logout/backchannel";
import { grantedScopes } from "../oidc/scopes";
import {
  deleteGrant,
  deleteGrantsOfPerson,
  deleteGrantsThrough,
  deleteUnusedCodesOf,
  grantsOfSession,
} from "../oidc/tokens/grant-store";
import { saveAlias } from "../people/alias-store";
import { hashSecret } from "../secrets";
import { DAY, HOUR } from "../time";
import {
  appsOfSession,
  deleteSession,
  deleteSessionsThrough,
  dueSessions,
  findSession,
  insertSession,
  type Session,
  sessionsOfPerson,
  updateSession,
} from "./session-store";
import { NO_VERSION } from "./settings-version";

/** What a session knows beside who its person is. */
type Circumstances = Pick<Session, "isUnconfirmed" | "settingsVersion" | "browserId">;

/** A person as an IdP has just vouched for them, reduced to what is worth keeping. */
export interface Identity
  extends Omit<Session, "id" | "cookieHash" | "sweepAt" | "keptFor" | keyof Circumstances> {
  aliases: string[];
}

/** No row has this id. Null would mean a session from an older format. */
const NO_BROWSER = 0;

/** What a session holds once it signs nobody in. */
const NOTHING_KEPT = { claims: {}, facts: {}, keptFor: [], assurances: [], settingsVersion: NO_VERSION };

export const holdsTokens = ({ db }: Context, session: Session, clientId: string): boolean =>
  grantsOfSession(db, session.id).some((grant) => grant.clientId === clientId && !grant.codeBinding);

/** The session signs nobody in any more. Its apps keep their tokens, and can still be signed out. */
export function closeSession({ db, clock }: Context, id: number): void {
  updateSession(db, id, { expiresAt: 0, ...NOTHING_KEPT, sweepAt: clock() + HOUR });
}

/** The session, unless it was ended or closed. One that merely ran out is still returned. */
export function unclosedSession({ db }: Context, id: number): Session | undefined {
  const session = findSession(db, id);
  return session?.expiresAt ? session : undefined;
}

/** An alias must outlast everything that it helps the operator to find. */
export function aliasLife({ db }: Context): number {
  const { audit_retention_days, session_hours } = settingsOf(db);
  const grantDays = Math.max(0, ...listClients(db).map(({ refreshMaxDays }) => refreshMaxDays));
  return (grantDays + audit_retention_days + 1) * DAY + session_hours * HOUR;
}

/** The same person keeps their session, so that one sign-out still reaches all their apps. */
export function openSession(
  context: Context,
  identity: Identity & Circumstances,
  cookie: string,
  previous?: Session,
): Session {
  const { db, clock } = context;
  const { aliases, ...kept } = identity;
  const { person, idp } = kept;
  for (const alias of aliases) saveAlias(db, { alias, person, idp, sweepAt: clock() + aliasLife(context) });

  const fields = { ...kept, keptFor: [], cookieHash: hashSecret(cookie), sweepAt: kept.expiresAt };
  if (previous?.person === person) {
    updateSession(db, previous.id, fields);
    return { ...fields, id: previous.id };
  }
  if (previous) {
    closeSession(context, previous.id);
    // Whoever signs out here later must not reach the person before them.
    updateSession(db, previous.id, { browserId: NO_BROWSER });
  }
  return insertSession(db, fields);
}

/** Signs the session out of every app, but for grants with offline_access. `beganIn` is the app that asked, if one did. */
export function endSession(context: Context, session: Session, beganIn?: string): void {
  const { db } = context;
  for (const app of appsOfSession(db, session.id)) queueLogoutNotice(context, app, beganIn);
  deleteUnusedCodesOf(db, session.id);
  for (const { id, clientId, scopes } of grantsOfSession(db, session.id)) {
    const allowed = findClient(db, clientId)?.scopes ?? [];
    if (!grantedScopes(scopes, allowed).includes("offline_access")) deleteGrant(db, id);
  }
  deleteSession(db, session.id);
  // The sign-out may come from elsewhere, and its browser must not go on as theirs.
  if (session.browserId) deleteBrowserHeldBy(db, session.browserId, session.person);
}

/** Unlike the person's own sign-out, this also ends grants with offline_access. */
export function endSessionsOf(context: Context, person: string): void {
  for (const session of sessionsOfPerson(context.db, person)) endSession(context, session);
  deleteGrantsOfPerson(context.db, person);
  deleteBrowsersOf(context.db, person);
}

/** For IdPs that are no longer trusted. Every grant ends too. */
export function endSessionsThrough(context: Context, idps: string[]): void {
  for (const app of deleteSessionsThrough(context.db, idps)) queueLogoutNotice(context, app);
  deleteGrantsThrough(context.db, idps);
  deleteBrowsersAt(context.db, idps);
}

/** Its person goes on holding the browser, until they leave it. */
function forgetSession({ db }: Context, { id, browserId, person }: Session): void {
  if (browserId)
    keepSids(
      db,
      browserId,
      person,
      appsOfSession(db, id).map(({ sid }) => sid),
    );
  deleteSession(db, id);
}

/** An expired session loses its claims at once, and its row within a day of its last grant, which may be revoked early. */
export function sweepSessions(context: Context): boolean {
  const { db, clock } = context;
  const due = dueSessions(db, clock());
  for (const session of due) {
    const { id } = session;
    const ends = grantsOfSession(db, id).map(({ sweepAt }) => sweepAt);
    if (ends.length === 0) forgetSession(context, session);
    else
      updateSession(db, id, {
        ...NOTHING_KEPT,
        sweepAt: Math.max(clock() + HOUR, Math.min(clock() + DAY, ...ends)),
      });
  }
  return due.length === SWEEP_BATCH;
}
