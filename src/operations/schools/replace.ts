// A school that changes IdP. The new one may then sign in as any of the old one's people, so only an operator
// can make the link: nothing in metadata or in a SAML message leads here.
import type { Db } from "../../db/database";
import { OperatorError, quoted } from "../../errors";
import {
  findIdp,
  type Idp,
  listIdpSettings,
  realmOf,
  saveIdpSettings,
  settingsOfIdp,
} from "../../federation/directory-store";
import { deleteSource } from "../../federation/source-store";
import { renameSchoolInRule } from "../../identity/access/rules";
import type { SubjectSource } from "../../identity/subject";
import { listClients, saveClient } from "../../oidc/clients/client-store";
import { blockPerson } from "../../people/block-store";
import { CONFIRM_SUB_CHANGE } from "../../people/sub-change";
import {
  handOver,
  haveSamePeople,
  losesItsPeople,
  realmOfEntity,
  standAlone,
  successorOf,
} from "../../people/succession";
import { closeSession, endSessionsOf } from "../../sessions/sessions";
import { findAdminByPerson } from "../admins/admin-store";
import { deleteCredentialsOf } from "../admins/credential-store";
import { adminsInRealm } from "../admins/standing";
import { type Operator, recordChange } from "../operator";
import { endAccessThrough } from "./end-access";
import { moveAccess } from "./replace-store";

export interface Replacement {
  /** The old IdP's entity ID. */
  replaces: string;
  /** Where the new IdP sends the identifier, if not where the old one did. */
  subjectSource?: SubjectSource | null;
  confirmed?: boolean;
}

/** It may have been removed, or dropped by its federation. */
function checkWasKnown(db: Db, old: string): void {
  const isKnown =
    findIdp(db, old) ||
    listIdpSettings(db).some(({ entityId }) => entityId === old) ||
    listClients(db).some(({ idps }) => idps.includes(old));
  if (isKnown) return;
  throw new OperatorError(
    `No school here has had the entity ID ${quoted(old)}, so there is nothing to replace. Check the spelling.`,
    "not_found",
    { action: "list_schools" },
  );
}

/** Else two IdPs would speak for the same people. */
function checkStillHasItsPeople(db: Db, old: string): void {
  if (!settingsOfIdp(db, old).replacedBy) return;
  const successor = successorOf(db, old);
  throw new OperatorError(
    `${quoted(old)} has already been replaced.` +
      (successor ? ` Its people now sign in at ${quoted(successor)}, so replace that one.` : ""),
    "conflict",
  );
}

function checkIsNotBlocked({ settings }: Idp): void {
  if (!settings.blocked || settings.replacedBy) return;
  throw new OperatorError("The new IdP is blocked, so nobody could sign in. Unblock it first.", "conflict");
}

/** The first sign-in would choose by preference, and Entra ID's object id would win over the old identifier. */
function subjectSourceFor(db: Db, idp: Idp, { replaces, subjectSource }: Replacement): SubjectSource | null {
  const [own, old] = [idp.settings.subjectSource, settingsOfIdp(db, replaces).subjectSource];
  if (subjectSource) return subjectSource;
  if (!own || !old || own === old || haveSamePeople(db, idp.entityId, replaces)) return own ?? old;
  throw new OperatorError(
    `The old IdP identifies people by ${old}, and the new one by ${own}. Say which source holds the old ` +
      "identifier at the new IdP. A test sign-in shows what it sends.",
    "conflict",
    { action: "repeat", values: CONFIRM_SUB_CHANGE.values, ask: ["subject_source"] },
  );
}

function adminsToInviteAgain(db: Db, idp: Idp, old: string): string {
  const names = losesItsPeople(db, idp.entityId, old)
    ? adminsInRealm(db, realmOf(idp)).map(({ name }) => name)
    : [];
  return names.length > 0
    ? ` These administrators joined at the new IdP, and must be removed and invited again: ${names.join(", ")}.`
    : "";
}

function checkNobodyLosesSub(db: Db, idp: Idp, { replaces, confirmed }: Replacement): void {
  const wasUsed = idp.settings.subjectSource || idp.settings.formerEntityId;
  if (!wasUsed || confirmed || !losesItsPeople(db, idp.entityId, replaces)) return;
  throw new OperatorError(
    "People may already have signed in at the new IdP. They would get the old school's sub in place of the one " +
      `they have now, so apps would forget what they have done since.${adminsToInviteAgain(db, idp, replaces)} ` +
      "If you mean that, confirm it.",
    "conflict",
    CONFIRM_SUB_CHANGE,
  );
}

function moveApps(db: Db, from: string, to: string): void {
  for (const client of listClients(db)) {
    const idps = [...new Set(client.idps.map((entityId) => (entityId === from ? to : entityId)))];
    const accessRules = [...new Set(client.accessRules.map((rule) => renameSchoolInRule(rule, from, to)))];
    const moved = { ...client, idps, accessRules };
    if (!Bun.deepEquals(moved, client)) saveClient(db, moved);
  }
}

export const hasReplaced = (db: Db, { entityId, settings }: Idp, old: string): boolean =>
  !settings.replacedBy && settingsOfIdp(db, old).replacedBy === entityId && haveSamePeople(db, entityId, old);

/** Inside a `db.change`. */
export function replaceIdp(operator: Operator, idp: Idp, replacement: Replacement): void {
  const { db } = operator;
  const { entityId } = idp;
  const { replaces: old } = replacement;
  if (old === entityId) throw new OperatorError("An IdP cannot replace itself. Name the old one.");
  checkWasKnown(db, old);
  checkStillHasItsPeople(db, old);
  checkIsNotBlocked(idp);
  const subjectSource = subjectSourceFor(db, idp, replacement);
  checkNobodyLosesSub(db, idp, replacement);

  const aboutAdmins = adminsToInviteAgain(db, idp, old);
  saveIdpSettings(db, entityId, { subjectSource, name: idp.settings.name ?? settingsOfIdp(db, old).name });
  for (const blocked of handOver(db, old, entityId)) {
    endSessionsOf(operator, blocked.person);
    // Anyone else meets the block when they sign in, but an administrator's API tokens need no sign-in.
    if (findAdminByPerson(db, blocked.person)) blockPerson(db, blocked);
  }
  // Whoever has signed in at the new IdP so far got another sub.
  endAccessThrough(operator, [entityId]);
  // Apps keep their tokens, but every new sign-in needs the new IdP's word.
  for (const id of moveAccess(db, old, entityId)) closeSession(operator, id);
  for (const { id } of adminsInRealm(db, realmOfEntity(db, old))) deleteCredentialsOf(db, id, ["session"]);
  moveApps(db, old, entityId);
  const oldSource = findIdp(db, old)?.source;
  if (oldSource?.kind === "idp") deleteSource(db, oldSource.id);
  const detail = `${entityId} replaced ${old}. Its people keep their sub, and stay signed in to their apps.`;
  recordChange(operator, "idp_succeeded", detail + aboutAdmins, { idp: entityId });
}

/** Inside a `db.change`. */
export function unblockReplaced(db: Db, { entityId, settings }: Idp, confirmed: boolean | undefined): void {
  if (!confirmed) {
    throw new OperatorError(
      `This IdP was replaced by ${quoted(settings.replacedBy)}. To go back to it, let it replace the school's ` +
        "present IdP. If you only unblock it, it becomes a separate school, and its people get a new sub. " +
        "If you mean that, confirm it.",
      "conflict",
      CONFIRM_SUB_CHANGE,
    );
  }
  standAlone(db, entityId);
}
