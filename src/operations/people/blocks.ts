import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, refuseProblems } from "../../errors";
import { listIdpSettings } from "../../federation/directory-store";
import type { SubjectSource } from "../../identity/subject";
import { aliasesOf } from "../../people/alias-store";
import {
  allBlocks,
  type Block,
  blockPerson,
  blocksOn,
  deleteBlockEntry,
  deleteWaitingBlock,
  describeBlock,
  insertBlock,
  isBlocked,
  unblockPerson,
} from "../../people/block-store";
import { listMismatches } from "../../people/record-store";
import { newSecret } from "../../secrets";
import { isoTime } from "../../time";
import { findAdminByPerson } from "../admins/admin-store";
import { endCredentialsOfShutOut } from "../admins/standing";
import { type Operator, orNull, recordChange } from "../operator";
import {
  aliasFor,
  arrivalOf,
  findMatches,
  idpNamed,
  type Match,
  onlyOne,
  realmNamed,
  refuseIncomplete,
  refuseUnknown,
  schoolOfBlock,
  shortId,
  type UserQuery,
  type UsersAffected,
  waitingBlocks,
} from "./matches";
import type * as schemas from "./schemas";
import { signOutEverywhere } from "./sign-out";

export type BlockView = Static<typeof schemas.BlockView>;
type NewBlock = Static<typeof schemas.NewBlock>;

const SOURCES_WITHOUT_DOMAIN: (SubjectSource | null)[] = [
  "objectidentifier",
  "persistent-nameid",
  "eduPersonTargetedID",
  "other-nameid",
];

/** Something that no school sends would look like success, and match nobody. */
export const identifierProblem = (typed: string, sources: (SubjectSource | null)[]): string | false =>
  !/^[^\s,;:<>@"]+@[^\s,;:<>@"]+$/.test(typed.trim()) &&
  !(sources.some((source) => SOURCES_WITHOUT_DOMAIN.includes(source)) && /^[^\s@]+$/.test(typed.trim())) &&
  "Give one school user name or e-mail address, with its domain, as in name@school.example.";

/** Blocking someone again changes only the words. */
function saveBlock(
  { db, clock }: Context,
  { identifier, note }: NewBlock,
  earlier: Block | undefined,
  row: Pick<Block, "alias" | "person" | "realm" | "entry">,
): void {
  const label = identifier.trim();
  if (earlier) describeBlock(db, earlier.entry, { label, note: orNull(note) });
  else insertBlock(db, { ...row, label, note: orNull(note) ?? null, createdAt: clock() });
}

/** It stops whoever brings the identifier, in one realm or, with null, in all. */
function saveWaitingBlock(context: Context, query: NewBlock, realm: string | null): void {
  const { identifier } = query;
  const earlier = waitingBlocks(context, { identifier }).find(
    (one) => one.realm === realm && !one.spentIn.length,
  );
  const alias = aliasFor(context, identifier);
  saveBlock(context, query, earlier, { alias, person: null, realm, entry: newSecret() });
}

function blockInAdvance(operator: Operator, query: NewBlock): UsersAffected {
  refuseIncomplete(operator, query);
  const sources = listIdpSettings(operator.db).map(({ subjectSource }) => subjectSource);
  refuseProblems([identifierProblem(query.identifier, sources)]);
  saveWaitingBlock(operator, query, query.idp ? realmNamed(operator, query.idp) : null);
  recordChange(operator, "user_blocked", "Blocked an identifier that nobody has signed in with.", {
    idp: idpNamed(operator, query.idp),
  });
  return {
    people: 0,
    message:
      "Blocked. Nobody has signed in with that identifier, so check its spelling. Whoever brings it will be refused.",
  };
}

/** While another account is refused for bringing this person's name, the operator may mean either. */
const isContested = ({ db }: Context, { person, alias }: Match): boolean =>
  listMismatches(db).some(({ holder, aliases }) => holder === person && aliases.includes(alias));

function blockKnown(operator: Operator, query: NewBlock, match: Match): UsersAffected {
  const { db } = operator;
  const { person, alias, realm, idp, hasLeft } = match;
  saveBlock(operator, query, blocksOn(db, arrivalOf(match))[0], { alias, person, realm, entry: person });
  const aliases = hasLeft ? [] : [alias, ...aliasesOf(db, person).map((known) => known.alias)];
  blockPerson(db, { idp: realm, person, aliases });
  signOutEverywhere(operator, person);
  endCredentialsOfShutOut(db);
  recordChange(operator, "user_blocked", "Blocked a person.", { idp });
  const admin = findAdminByPerson(db, person);
  const asAdmin = admin
    ? ` As the administrator ${admin.name}, they are shut out of the console, and their API tokens and open invitations have ended.`
    : "";
  const message = `Blocked, and signed out of every app.${asAdmin}`;
  if (!isContested(operator, match)) return { people: 1, message };
  saveWaitingBlock(operator, query, realm);
  return {
    people: 1,
    message: `${message} The new account that was refused for bringing this name is blocked too. The list of blocks has one for each.`,
  };
}

/** Someone who has left the identifier is blocked only if chosen by person id. */
export function blockUser(operator: Operator, query: NewBlock): Promise<UsersAffected> {
  return operator.db.write(() => {
    refuseProblems([
      !/^[^\p{Cc}\p{Zl}\p{Zp}]{0,200}$/u.test(query.note?.trim() ?? "") &&
        "The note must be one line of at most 200 characters.",
    ]);
    const match = onlyOne(findMatches(operator, query).filter(({ hasLeft }) => query.person || !hasLeft));
    if (match) return blockKnown(operator, query, match);
    return query.person ? refuseUnknown(operator, query) : blockInAdvance(operator, query);
  });
}

/** One for each order to block, oldest first. */
export const blockViews = (context: Context, rows: Block[]): BlockView[] =>
  [...Map.groupBy(rows, ({ entry }) => entry)].map(([entry, group]) => {
    const first = group.find(({ person }) => !person) ?? (group[0] as Block);
    const { label: identifier, note, createdAt } = first;
    const id = shortId(context, entry);
    return { id, identifier, ...schoolOfBlock(context, first), since: isoTime(createdAt), note };
  });

export const listBlocks = (context: Context): BlockView[] => blockViews(context, allBlocks(context.db));

function liftBlocks(context: Context, query: UserQuery): { people: number; idp?: string } {
  const { db } = context;
  const rows = allBlocks(db);
  const typed = query.identifier.trim().toLowerCase();
  const entry = [...new Set(rows.map((row) => row.entry))].find((one) => shortId(context, one) === typed);
  if (entry) {
    deleteBlockEntry(db, entry);
    return { people: new Set(rows.flatMap((row) => (row.entry === entry && row.person) || [])).size };
  }
  const match = onlyOne(findMatches(context, query).filter((found) => isBlocked(db, arrivalOf(found))));
  if (match) {
    unblockPerson(db, arrivalOf(match));
    if (match.hasLeft) return { people: 1, idp: match.idp };
  }
  const waiting = waitingBlocks(context, query).filter(({ spentIn }) => spentIn.length === 0);
  if (!match && waiting.length === 0) {
    refuseIncomplete(context, query);
    throw new OperatorError("Nobody with that identifier is blocked.", "not_found");
  }
  for (const block of waiting) deleteWaitingBlock(db, block);
  return { people: match ? 1 : 0, idp: match?.idp ?? idpNamed(context, query.idp) };
}

/** Takes an identifier, or an id from the list of blocks. */
export function unblockUser(operator: Operator, query: UserQuery): Promise<UsersAffected> {
  return operator.db.write(() => {
    // A block that first met an administrator at a sign-in has only suspended their tokens so far.
    endCredentialsOfShutOut(operator.db);
    const { people, idp } = liftBlocks(operator, query);
    recordChange(operator, "user_unblocked", "Unblocked a person.", { idp });
    return { people, message: "Unblocked. They can sign in again." };
  });
}
