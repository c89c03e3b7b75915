import type { Context } from "../../context";
import { OperatorError, refuseProblems } from "../../errors";
import { listIdpSettings } from "../../federation/directory-store";
import type { SubjectSource } from "../../identity/subject";
import {
  aliasesOf,
  type Block,
  blockIdentifier,
  blockPerson,
  deleteBlock,
  findBlocks,
  isBlocked,
  unblockPerson,
} from "../../people/block-store";
import { findAdminByPerson } from "../admins/admin-store";
import { endCredentialsOfShutOut } from "../admins/standing";
import { type Operator, recordChange } from "../operator";
import {
  aliasFor,
  findMatches,
  type Match,
  onlyOne,
  realmNamed,
  refuseIncomplete,
  requireMatch,
  type UserQuery,
} from "./matches";
import { signOutEverywhere, type UsersAffected } from "./sign-out";

const SOURCES_WITHOUT_DOMAIN: (SubjectSource | null)[] = [
  "objectidentifier",
  "persistent-nameid",
  "eduPersonTargetedID",
  "other-nameid",
];

export const isMatchBlocked = ({ db }: Context, { realm, person, alias }: Match): boolean =>
  isBlocked(db, { idp: realm, person, aliases: [alias] });

/** Blocks that were made before anyone had signed in with the identifier. */
export const waitingBlocks = (context: Context, { identifier, idp, person }: UserQuery): Block[] =>
  findBlocks(context.db, aliasFor(context, identifier)).filter(
    (block) => !person && !block.person && (!idp || !block.realm || block.realm === realmNamed(context, idp)),
  );

/** A block on something that no school sends would look like success, and stop nobody. */
function checkCanBeSent(context: Context, query: UserQuery): void {
  refuseIncomplete(context, query);
  const identifier = query.identifier.trim();
  const mayLackDomain = listIdpSettings(context.db).some(({ subjectSource }) =>
    SOURCES_WITHOUT_DOMAIN.includes(subjectSource),
  );
  refuseProblems([
    !/^[^\s,;:<>@"]+@[^\s,;:<>@"]+$/.test(identifier) &&
      !(mayLackDomain && /^[^\s@]+$/.test(identifier)) &&
      "Give one school user name or e-mail address, with its domain, as in name@school.example.",
  ]);
}

function blockInAdvance(operator: Operator, query: UserQuery): UsersAffected {
  checkCanBeSent(operator, query);
  const realm = query.idp ? realmNamed(operator, query.idp) : null;
  if (!waitingBlocks(operator, query).some((block) => block.realm === realm)) {
    blockIdentifier(operator.db, aliasFor(operator, query.identifier), realm, operator.clock());
  }
  recordChange(operator, "user_blocked", "Blocked an identifier that nobody has signed in with.", {
    idp: query.idp,
  });
  return {
    people: 0,
    message:
      "Blocked. Nobody has signed in with that identifier, so check its spelling. Whoever brings it will be refused.",
  };
}

export function blockUser(operator: Operator, query: UserQuery): Promise<UsersAffected> {
  const { db, clock } = operator;
  return db.write(() => {
    if (!query.person && findMatches(operator, query).length === 0) return blockInAdvance(operator, query);
    const { person, alias, realm, idp } = requireMatch(operator, query);
    const admin = findAdminByPerson(db, person);
    const aliases = [...new Set([alias, ...aliasesOf(db, person), ...(admin?.aliases ?? [])])];
    blockPerson(db, { idp: realm, person, aliases }, clock());
    signOutEverywhere(operator, person);
    endCredentialsOfShutOut(db);
    recordChange(operator, "user_blocked", "Blocked a person.", { idp });
    const asAdmin = admin
      ? ` As the administrator ${admin.name}, they are shut out of the console, and their API tokens and open invitations have ended.`
      : "";
    return { people: 1, message: `Blocked, and signed out of every app.${asAdmin}` };
  });
}

export function unblockUser(operator: Operator, query: UserQuery): Promise<UsersAffected> {
  const { db } = operator;
  return db.write(() => {
    const match = onlyOne(findMatches(operator, query).filter((found) => isMatchBlocked(operator, found)));
    const waiting = waitingBlocks(operator, query);
    if (!match && waiting.length === 0) {
      refuseIncomplete(operator, query);
      throw new OperatorError("Nobody with that identifier is blocked.", "not_found");
    }
    if (match) unblockPerson(db, { idp: match.realm, person: match.person, aliases: [match.alias] });
    for (const block of waiting) deleteBlock(db, block);
    recordChange(operator, "user_unblocked", "Unblocked a person.", { idp: match?.idp ?? query.idp });
    return { people: match ? 1 : 0, message: "Unblocked. They can sign in again." };
  });
}
