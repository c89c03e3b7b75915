// What exporting and erasing both begin with, so that they agree on whom an identifier means.

import type { Context } from "../../context";
import { grantsOfPerson } from "../../oidc/tokens/grant-store";
import { blocksOn } from "../../people/block-store";
import { listMismatches } from "../../people/record-store";
import { appsOfSession, sessionsOfPerson } from "../../sessions/session-store";
import { subsOf } from "./find";
import {
  aliasFor,
  arrivalOf,
  findMatches,
  onlyOne,
  realmNamed,
  refuseUnknown,
  type UserQuery,
  waitingBlocks,
} from "./matches";

/** Someone who has never been let in has no `match`, but may have been blocked or refused. */
export function requireStored(context: Context, query: UserQuery) {
  const { db } = context;
  const match = onlyOne(findMatches(context, query));
  const blocks = match ? blocksOn(db, arrivalOf(match)) : waitingBlocks(context, query);
  const alias = aliasFor(context, query.identifier);
  const mismatches = listMismatches(db).filter(({ holder, aliases, realm }) =>
    match
      ? holder === match.person
      : !query.person && aliases.includes(alias) && (!query.idp || realm === realmNamed(context, query.idp)),
  );
  if (!match && blocks.length + mismatches.length === 0) refuseUnknown(context, query);
  return { match, blocks, mismatches };
}

/** An app may also know them by a sub from before its sector was changed. */
export function everySubOf(context: Context, person: string): string[] {
  const { db } = context;
  const inSessions = sessionsOfPerson(db, person).flatMap(({ id }) => appsOfSession(db, id));
  return [...subsOf(context, person), ...grantsOfPerson(db, person), ...inSessions].map(({ sub }) => sub);
}
