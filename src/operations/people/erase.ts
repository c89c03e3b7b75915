import { deleteEventsOf } from "../../audit/store";
import { messageOf, OperatorError } from "../../errors";
import { listClients } from "../../oidc/clients/client-store";
import { forgetSubsInNotices } from "../../oidc/logout/notice-store";
import { grantsOfPerson } from "../../oidc/tokens/grant-store";
import { deleteAliasesOf } from "../../people/alias-store";
import { subFor } from "../../people/identifiers";
import { findAdminByPerson } from "../admins/admin-store";
import { type Operator, recordChange } from "../operator";
import { jobRunner } from "../run-apart";
import type { upkeepJobs } from "../upkeep-jobs";
import { isMatchBlocked } from "./blocks";
import { type Match, requireMatch, type UserQuery } from "./matches";
import { signOutEverywhere, type UsersAffected } from "./sign-out";

const runApart = jobRunner<typeof upkeepJobs>();

/** A block is left, or asking to be erased would be a way around it. */
function deleteRecords(operator: Operator, { person, idp }: Match): void {
  const { db } = operator;
  const admin = findAdminByPerson(db, person);
  if (admin) {
    const message = `This is the administrator ${admin.name}. Remove them as an administrator first.`;
    throw new OperatorError(message, "conflict", { action: "list_admins" });
  }
  const subs = [
    ...listClients(db).map((client) => subFor(db, client, person)),
    ...grantsOfPerson(db, person).map(({ sub }) => sub),
  ];
  signOutEverywhere(operator, person);
  forgetSubsInNotices(db, subs);
  deleteEventsOf(db, person);
  deleteAliasesOf(db, person);
  recordChange(operator, "user_erased", "Erased a person.", { idp });
}

export async function eraseUser(operator: Operator, query: UserQuery): Promise<UsersAffected> {
  const staysBlocked = await operator.db.write(() => {
    const match = requireMatch(operator, query);
    deleteRecords(operator, match);
    return isMatchBlocked(operator, match);
  });
  await runApart(operator, "compact").catch((error) => {
    throw new OperatorError(
      `The person's records are deleted, but the file could not be rewritten, so traces may remain in its ` +
        `journal until the server restarts. ${messageOf(error)}`,
    );
  });
  const erased = staysBlocked
    ? "Erased, except for the block, which stays until you unblock them."
    : "Erased.";
  return {
    people: 1,
    message: `${erased} Backups made earlier still hold the person's data, and apps keep their own.`,
  };
}
