import { deleteEventsOf } from "../../audit/store";
import { messageOf, OperatorError } from "../../errors";
import { forgetSubsInNotices } from "../../oidc/logout/notice-store";
import { deleteAliasesOf } from "../../people/alias-store";
import { describeBlock } from "../../people/block-store";
import { deleteMismatch, findRecord } from "../../people/record-store";
import { findAdminByPerson } from "../admins/admin-store";
import { type Operator, recordChange } from "../operator";
import { jobRunner } from "../run-apart";
import type { upkeepJobs } from "../upkeep-jobs";
import type { UserQuery, UsersAffected } from "./matches";
import { signOutEverywhere } from "./sign-out";
import { everySubOf, requireStored } from "./stored";

const runApart = jobRunner<typeof upkeepJobs>();

function deleteRecordsOf(operator: Operator, person: string): void {
  const { db } = operator;
  const admin = findAdminByPerson(db, person);
  if (admin) {
    const message = `This is the administrator ${admin.name}. Remove them as an administrator first.`;
    throw new OperatorError(message, "conflict", { action: "list_admins" });
  }
  const subs = everySubOf(operator, person);
  signOutEverywhere(operator, person);
  forgetSubsInNotices(db, subs);
  deleteEventsOf(db, person);
  deleteAliasesOf(db, person);
}

/**
 * Inside a write. A block is left, or asking to be erased would be a way around it. So is a record, or a stranger
 * who is given the name would get the accounts.
 */
export function deletePerson(operator: Operator, query: UserQuery): UsersAffected {
  const { db } = operator;
  const { match, blocks, mismatches } = requireStored(operator, query);
  if (match) deleteRecordsOf(operator, match.person);
  for (const { entry } of blocks) describeBlock(db, entry, { label: null, note: null });
  for (const { name } of mismatches) deleteMismatch(db, name);
  recordChange(operator, "user_erased", "Erased a person.", { idp: match?.idp });
  const message = [
    blocks.length > 0 ? "Erased, except for the block, which stays until you unblock them." : "Erased.",
    match &&
      findRecord(db, match.person) &&
      "Keyed hashes of their user name and lasting identifier stay, so that nobody else can get their accounts.",
    "Backups made earlier still hold the person's data, and apps keep their own.",
  ];
  return { people: match ? 1 : 0, message: message.filter(Boolean).join(" ") };
}

export async function eraseUser(operator: Operator, query: UserQuery): Promise<UsersAffected> {
  const erased = await operator.db.write(() => deletePerson(operator, query));
  await runApart(operator, "compact").catch((error) => {
    throw new OperatorError(
      `The person's records are deleted, but the file could not be rewritten, so traces may remain in its ` +
        `journal for now. ${messageOf(error)}`,
    );
  });
  return erased;
}
