import type { Static } from "@sinclair/typebox";
import { findEvents } from "../../audit/store";
import type { Context } from "../../context";
import { findClient, listClients } from "../../oidc/clients/client-store";
import { grantsOfPerson } from "../../oidc/tokens/grant-store";
import { type Block, blocksOn, isBlocked } from "../../people/block-store";
import { subFor } from "../../people/identifiers";
import { listMismatches } from "../../people/record-store";
import { sessionsOfPerson } from "../../sessions/session-store";
import { isoTime, isoTimeOrNull } from "../../time";
import { EVENTS_PER_PAGE, eventView } from "../activity/events";
import { findAdminByPerson } from "../admins/admin-store";
import {
  arrivalOf,
  completions,
  findMatches,
  type Match,
  schoolFields,
  schoolOfBlock,
  type UserQuery,
  waitingBlocks,
} from "./matches";
import type * as schemas from "./schemas";

export type UserView = Static<typeof schemas.UserView>;

export const subsOf = ({ db }: Context, person: string): UserView["subs"] =>
  listClients(db)
    .filter(({ type }) => type !== "service")
    .map((client) => ({ client_id: client.id, name: client.name, sub: subFor(db, client, person) }));

function personView(context: Context, match: Match): UserView {
  const { db, clock } = context;
  const { person } = match;
  const sessions = sessionsOfPerson(db, person);
  const grants = grantsOfPerson(db, person);
  return {
    person: match.id,
    ...schoolFields(context, match.idp),
    blocked: isBlocked(db, arrivalOf(match)),
    earlier_holder: match.hasLeft,
    mismatch_at: isoTimeOrNull(listMismatches(db).find(({ holder }) => holder === person)?.seenAt ?? null),
    administrator: findAdminByPerson(db, person)?.name ?? null,
    sessions: sessions.filter(({ expiresAt }) => expiresAt > clock()).length,
    apps: grants.map(({ clientId, sub, scopes, createdAt }) => ({
      client_id: clientId,
      name: findClient(db, clientId)?.name ?? clientId,
      sub,
      scopes,
      signed_in_at: isoTime(createdAt),
    })),
    subs: subsOf(context, person),
    stored_claims: [...new Set([...sessions, ...grants].flatMap(({ claims }) => Object.keys(claims)))],
    events: findEvents(db, { person, limit: EVENTS_PER_PAGE }).map(eventView),
  };
}

const waitingView = (context: Context, block: Block): UserView => ({
  person: null,
  ...schoolOfBlock(context, block),
  blocked: true,
  earlier_holder: false,
  mismatch_at: null,
  administrator: null,
  sessions: 0,
  apps: [],
  subs: [],
  stored_claims: [],
  events: [],
});

function findExactly(context: Context, query: UserQuery): UserView[] {
  const matches = findMatches(context, query);
  const shown = matches.flatMap((match) => blocksOn(context.db, arrivalOf(match)));
  const isShown = (block: Block) => shown.some(({ entry }) => entry === block.entry);
  const waiting = waitingBlocks(context, query).filter((block) => !isShown(block) && !block.spentIn.length);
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
