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

/** Someone else who holds the browser by now stays. Returns whether they are at the leaver's school. */
function leaveUnlessTakenOver(visit: Visit, here: Here, leaver: Session): boolean {
  const { browser } = here;
  if (browser.standing !== "held" || browser.person === leaver.person) leaveBrowser(visit, here, leaver);
  else if (browser.idp === leaver.idp) return true;
  else changeBrowser(visit, here, { ...browser, hasOtherSchools: true });
  return false;
}

/** Inside a write. The ID token names its session, so an app with no cookie can sign out. */
export function endHere(visit: Visit, { hint, client }: LogoutRequest): Ended {
  const { db } = visit.services;
  const here = lookAround(visit);
  const named = hint ? findSessionBySid(db, hint.sid) : here.latest;
  if (hint && !named) deleteBrowserWithSid(db, hint.sid);
  if (!hint || !named) leaveBrowser(visit, here, named);
  if (!named) return { frames: [], missedApps: false };
  const isSchoolTakenOver = hint && leaveUnlessTakenOver(visit, here, named);

  // Without a session of theirs in this browser, the caller may be an app that has only their ID token.
  const own = here.latest?.person === named.person ? here.latest : undefined;
  const session = own ?? named;
  const nameId = own ? own.nameId : nameIdSafeForApp(db, named, client?.id);
  const sessions = own && own.id !== named.id ? [own, named] : [named];
  const apps = endSessions(visit.services, sessions, "Signed out from an app.", client?.id);
  // Such an app must not learn from the page which other apps the person uses.
  const frames = logoutFrames(db, own ? apps : apps.filter(({ clientId }) => clientId === client?.id));
  const missedApps = frames.length < logoutFrames(db, apps).length;
  return { session, nameId, isNameMadeUp: nameId !== session.nameId, isSchoolTakenOver, frames, missedApps };
}
