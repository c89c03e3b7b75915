import type { Static } from "@sinclair/typebox";
import { findEvents } from "../../audit/store";
import type { Context } from "../../context";
import { findIdp } from "../../federation/directory-store";
import { schoolName } from "../../federation/school-name";
import { findClient } from "../../oidc/clients/client-store";
import { grantsOfPerson } from "../../oidc/tokens/grant-store";
import type { Block } from "../../people/block-store";
import { sessionsOfPerson } from "../../sessions/session-store";
import { isoTime } from "../../time";
import { EVENTS_PER_PAGE, eventView } from "../activity/events";
import { findAdminByPerson } from "../admins/admin-store";
import { schoolInRealm } from "../admins/standing";
import { isMatchBlocked, waitingBlocks } from "./blocks";
import { completions, findMatches, type Match, type UserQuery } from "./matches";
import type * as schemas from "./schemas";

export type UserView = Static<typeof schemas.UserView>;

function schoolFields(context: Context, idp: string) {
  const school = findIdp(context.db, idp);
  return { idp, school: school ? schoolName(context, school) : idp || "every school" };
}

function personView(context: Context, match: Match): UserView {
  const { db, clock } = context;
  const { person } = match;
  const sessions = sessionsOfPerson(db, person);
  const grants = grantsOfPerson(db, person);
  return {
    person: match.id,
    ...schoolFields(context, match.idp),
    blocked: isMatchBlocked(context, match),
    administrator: findAdminByPerson(db, person)?.name ?? null,
    sessions: sessions.filter(({ expiresAt }) => expiresAt > clock()).length,
    apps: grants.map(({ clientId, sub, scopes, createdAt }) => ({
      client_id: clientId,
      name: findClient(db, clientId)?.name ?? clientId,
      sub,
      scopes,
      signed_in_at: isoTime(createdAt),
    })),
    stored_claims: [...new Set([...sessions, ...grants].flatMap(({ claims }) => Object.keys(claims)))],
    events: findEvents(db, { person, limit: EVENTS_PER_PAGE }).map(eventView),
  };
}

const waitingView = (context: Context, { realm }: Block): UserView => ({
  person: null,
  ...schoolFields(context, realm ? (schoolInRealm(context.db, realm)?.entityId ?? realm) : ""),
  blocked: true,
  administrator: null,
  sessions: 0,
  apps: [],
  stored_claims: [],
  events: [],
});

function findExactly(context: Context, query: UserQuery): UserView[] {
  const matches = findMatches(context, query);
  const isShown = ({ realm }: Block) => matches.some((match) => !realm || match.realm === realm);
  const waiting = waitingBlocks(context, query).filter((block) => !isShown(block));
  return [
    ...matches.map((match) => personView(context, match)),
    ...waiting.map((block) => waitingView(context, block)),
  ];
}

export function findUsers(context: Context, query: UserQuery): UserView[] {
  const exact = findExactly(context, query);
  if (exact.length > 0) return exact;
  return completions(context, query.identifier).flatMap((identifier) =>
    findExactly(context, { ...query, identifier }).map((user) => ({ identifier, ...user })),
  );
}
