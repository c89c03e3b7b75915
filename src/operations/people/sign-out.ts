import type { Context } from "../../context";
import { findClient } from "../../oidc/clients/client-store";
import { grantsOfPerson } from "../../oidc/tokens/grant-store";
import { appsOfSession, sessionsOfPerson } from "../../sessions/session-store";
import { endSessionsOf } from "../../sessions/sessions";
import { deleteSignInsOf } from "../../signin/pending-store";
import { findAdminByPerson } from "../admins/admin-store";
import { deleteCredentialsOf } from "../admins/credential-store";
import { type Operator, recordChange } from "../operator";
import { requireMatches, type UserQuery, type UsersAffected } from "./matches";

/** Out of every app, every sign-in under way, and the console. */
export function signOutEverywhere(context: Context, person: string): void {
  const { db } = context;
  endSessionsOf(context, person);
  deleteSignInsOf(db, person);
  const admin = findAdminByPerson(db, person);
  if (admin) deleteCredentialsOf(db, admin.id, ["session"]);
}

/** The names of their apps, by whether a sign-out reaches the app's server. */
function appsOf({ db }: Context, people: string[]) {
  const inSessions = people
    .flatMap((person) => sessionsOfPerson(db, person))
    .flatMap(({ id }) => appsOfSession(db, id).map(({ clientId }) => clientId));
  const withTokens = people.flatMap((person) => grantsOfPerson(db, person)).map(({ clientId }) => clientId);
  const apps = [...new Set([...inSessions, ...withTokens])].flatMap((id) => findClient(db, id) ?? []);
  const told = apps.filter(({ id, backchannelLogoutUri }) => backchannelLogoutUri && inSessions.includes(id));
  return {
    apps_told: told.map(({ name }) => name),
    apps_not_told: apps.filter((app) => !told.includes(app)).map(({ name }) => name),
  };
}

/** Everyone who shares the identifier: it costs a sibling one sign-in, and a lost phone cannot wait. */
export function signOutUser(operator: Operator, query: UserQuery): Promise<UsersAffected> {
  return operator.db.write(() => {
    const found = requireMatches(operator, query);
    const apps = appsOf(
      operator,
      found.map(({ person }) => person),
    );
    for (const { person, idp } of found) {
      signOutEverywhere(operator, person);
      recordChange(operator, "user_signed_out", "Ended a person's sessions and tokens.", { idp });
    }
    const { apps_told: told, apps_not_told: untold } = apps;
    const message = [
      found.length > 1 && `${found.length} people share that identifier, and this goes for all of them.`,
      "Signed out here, and their tokens no longer work.",
      told.length > 0 && `These apps are being told to sign them out: ${told.join(", ")}.`,
      untold.length > 0 &&
        `These apps cannot be told, and keep their own session until they next use a token: ${untold.join(", ")}.`,
      "Their session at the school remains, so whoever has a lost device can sign in again. End that session at " +
        "the school, or block them until you have.",
    ];
    return { people: found.length, message: message.filter(Boolean).join(" "), ...apps };
  });
}
