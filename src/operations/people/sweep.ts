import { browsersOfPerson } from "../../browser/store";
import type { Context } from "../../context";
import { SWEEP_BATCH } from "../../db/statements";
import { grantsOfPerson } from "../../oidc/tokens/grant-store";
import { deleteAlias, dueAliases, saveAlias } from "../../people/alias-store";
import { blocksOfPerson } from "../../people/block-store";
import { sweepMismatches } from "../../people/record-store";
import { isYetToCarryOver } from "../../people/sub-change";
import { sessionsOfPerson } from "../../sessions/session-store";
import { aliasLife } from "../../sessions/sessions";
import { findAdminByPerson } from "../admins/admin-store";

const mustBeFound = (context: Context, person: string) =>
  findAdminByPerson(context.db, person) ||
  isYetToCarryOver(context, person) ||
  [sessionsOfPerson, grantsOfPerson, browsersOfPerson, blocksOfPerson].some(
    (rowsOf) => rowsOf(context.db, person).length > 0,
  );

/** An alias stays while its person has access, a browser, a role or a block. Says whether more may be due. */
export function sweepPeople(context: Context): boolean {
  const { db, clock } = context;
  const due = dueAliases(db, clock());
  for (const alias of due) {
    if (mustBeFound(context, alias.person))
      saveAlias(db, { ...alias, sweepAt: clock() + aliasLife(context) });
    else deleteAlias(db, alias);
  }
  return sweepMismatches(db, clock()) || due.length === SWEEP_BATCH;
}
