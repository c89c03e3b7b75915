// What an app's sign-out ends on this server, before the school is told.
import { deleteBrowserWithSid } from "../browser/store";
import type { Visit } from "../browser/visit";
import { logoutFrames } from "../oidc/logout/frontchannel";
import type { LogoutRequest } from "../oidc/logout/request";
import type { NameId } from "../saml/types";
import { changeBrowser, type Here, leaveBrowser, lookAround } from "../sessions/in-browser";
import { findSessionBySid, type Session } from "../sessions/session-store";
import { endSessions } from "./end-sessions";
import { nameIdSafeForApp } from "./name-id";

export interface Ended {
  session?: Session;
  /** How to name them to their school, if it has single logout. */
  nameId?: NameId | null;
  isNameMadeUp?: boolean;
  /** Someone else from that school holds the browser by now, and a logout there would sign them out. */
  isSchoolTakenOver?: boolean;
  frames: string[];
  missedApps: boolean;
}

const NOBODY: Ended = { frames: [], missedApps: false };

/** Ends the session, and the same person's in this browser if that is another. */
function endWithBrowsersOwn(
  visit: Visit,
  { latest }: Here,
  session: Session,
  clientId: string | undefined,
): Ended {
  const { db } = visit.services;
  const end = (sessions: Session[]) =>
    endSessions(visit.services, sessions, "Signed out from an app.", clientId);
  if (latest?.person === session.person) {
    const apps = end(latest.id === session.id ? [latest] : [latest, session]);
    return { session: latest, nameId: latest.nameId, frames: logoutFrames(db, apps), missedApps: false };
  }

  // The caller may be an app with only the ID token. It must learn neither their name nor their other apps.
  const nameId = nameIdSafeForApp(db, session, clientId);
  const apps = end([session]);
  const frames = logoutFrames(
    db,
    apps.filter((app) => app.clientId === clientId),
  );
  const missedApps = frames.length < logoutFrames(db, apps).length;
  return { session, nameId, isNameMadeUp: nameId !== session.nameId, frames, missedApps };
}

/** Inside a write. Without an ID token, the sign-out is that of whoever was last signed in here. */
export function endHere(visit: Visit, { hint, client }: LogoutRequest): Ended {
  const { db } = visit.services;
  const here = lookAround(visit);
  const { browser } = here;
  const session = hint ? findSessionBySid(db, hint.sid) : here.latest;
  if (!session) {
    if (hint) deleteBrowserWithSid(db, hint.sid);
    leaveBrowser(visit, here, undefined);
    return NOBODY;
  }

  const anotherHolderStays =
    hint !== undefined && browser.standing === "held" && browser.person !== session.person;
  const isSchoolTakenOver = anotherHolderStays && browser.idp === session.idp;
  if (!anotherHolderStays) leaveBrowser(visit, here, session);
  else if (!isSchoolTakenOver) changeBrowser(visit, here, { ...browser, hasOtherSchools: true });
  return { ...endWithBrowsersOwn(visit, here, session, client?.id), isSchoolTakenOver };
}
