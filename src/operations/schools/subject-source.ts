import { OperatorError } from "../../errors";
import { type Idp, realmOf } from "../../federation/directory-store";
import { allBlocks } from "../../people/block-store";
import { CONFIRM_SUB_CHANGE, startEra } from "../../people/sub-change";
import { adminsInRealm } from "../admins/standing";
import type { Operator } from "../operator";

/** Those whom it would matter most to lose. */
function namedAtRisk({ db }: Operator, realm: string): string {
  const admins = adminsInRealm(db, realm).map(({ name }) => name);
  const blocks = allBlocks(db).filter((block) => block.person && block.realm === realm);
  const blocked = [
    ...new Map(blocks.map(({ entry, label }) => [entry, label ?? "someone unnamed"])).values(),
  ];
  return [
    admins.length > 0
      ? ` These administrators would then have to be invited again: ${admins.join(", ")}.`
      : "",
    blocked.length > 0 ? ` These people would have to be blocked again: ${blocked.join(", ")}.` : "",
  ].join("");
}

/** Inside a `db.change`, before the school's new settings are saved. */
export function changeSubjectSource(operator: Operator, idp: Idp, confirmed: boolean | undefined): void {
  if (confirmed) {
    startEra(operator, idp);
    return;
  }
  const { subjectSource } = idp.settings;
  throw new OperatorError(
    `People at this school are identified by ${subjectSource}. Those who have signed in lately keep their sub, ` +
      `if the school still sends ${subjectSource} at their next sign-in or has been sending the new source too. ` +
      `Anyone else gets a new sub, so apps will no longer recognise them.${namedAtRisk(operator, realmOf(idp))} ` +
      "If you mean that, confirm it.",
    "conflict",
    CONFIRM_SUB_CHANGE,
  );
}
