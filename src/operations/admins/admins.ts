import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, quoted } from "../../errors";
import { schoolName } from "../../federation/school-name";
import { publicUrlOf } from "../../instance/settings";
import { PATHS } from "../../paths";
import { isoTime, isoTimeOrNull } from "../../time";
import { type Operator, recordChange } from "../operator";
import { type Admin, allAdmins, deleteAdmin, findAdmin } from "./admin-store";
import { type Credential, deleteCredential, deleteCredentialsOf, listCredentials } from "./credential-store";
import { type Caller, createCredential, readHolder } from "./credentials";
import { isUsable } from "./passkeys";
import type * as schemas from "./schemas";
import { schoolInRealm, standingOf } from "./standing";

export type AdminView = Static<typeof schemas.AdminView>;
export type Invitation = Static<typeof schemas.Invitation>;

export const inviterOf = ({ db }: Context, { adminId }: Credential): string | null =>
  adminId && (findAdmin(db, adminId)?.name ?? null);

function adminView(context: Context, admin: Admin): AdminView {
  const { id, name, role, realm, invitedBy, createdAt, signedInAt } = admin;
  const school = schoolInRealm(context.db, realm);
  return {
    id,
    name,
    role,
    status: standingOf(context.db, admin),
    idp: school?.entityId ?? realm,
    school: school ? schoolName(context, school) : realm,
    invited_by: invitedBy,
    created_at: isoTime(createdAt),
    expires_at: null,
    signed_in_at: isoTime(signedInAt),
    passkeys: admin.passkeys.map((passkey) => ({
      host: passkey.host,
      usable: isUsable(context.db, passkey),
      created_at: isoTime(passkey.createdAt),
      used_at: isoTimeOrNull(passkey.usedAt),
    })),
  };
}

const invitationView = (context: Context, invitation: Credential): AdminView => ({
  id: invitation.id,
  name: invitation.name,
  role: invitation.role,
  status: "invited",
  idp: null,
  school: null,
  invited_by: inviterOf(context, invitation),
  created_at: isoTime(invitation.createdAt),
  expires_at: isoTimeOrNull(invitation.expiresAt),
  signed_in_at: null,
  passkeys: [],
});

export function describePasskeys({ passkeys }: AdminView): string {
  const count = passkeys.filter(({ usable }) => usable).length;
  if (count > 0) return count === 1 ? "1 passkey" : `${count} passkeys`;
  return passkeys.length > 0 ? "passkey for an old address" : "no passkey";
}

/** Administrators, then invitations that are still open. */
export const listAdmins = (context: Context): AdminView[] => [
  ...allAdmins(context.db).map((admin) => adminView(context, admin)),
  ...listCredentials(context.db, "invitation")
    .filter(({ expiresAt }) => (expiresAt ?? 0) > context.clock())
    .map((invitation) => invitationView(context, invitation)),
];

export function inviteAdmin(caller: Caller, invited: { name: string; role: string }): Promise<Invitation> {
  return caller.db.write(() => {
    const holder = { ...readHolder(invited.name, invited.role), adminId: caller.adminId };
    const { credential, secret } = createCredential(caller, "invitation", holder);
    recordChange(caller, "admin_invited", `Invited ${holder.name} (${holder.role} ${credential.id}).`);
    const url = publicUrlOf(caller.db, `${PATHS.admin}/invitation?key=${secret}`);
    return { ...invitationView(caller, credential), url };
  });
}

function requireAdmin(context: Context, idOrName: string): AdminView {
  const all = listAdmins(context);
  const named = all.filter(({ name }) => name.toLowerCase() === idOrName.trim().toLowerCase());
  const found = all.find(({ id }) => id === idOrName) ?? (named.length === 1 ? named[0] : undefined);
  if (found) return found;
  const [message, kind] =
    named.length > 1
      ? ([`Several are called ${quoted(idOrName)}. Choose one by its id.`, "conflict"] as const)
      : ([`No administrator or invitation has the id or name ${quoted(idOrName)}.`, "not_found"] as const);
  throw new OperatorError(message, kind, { action: "list_admins" });
}

/** Whoever is removed may have kept a copy of any secret that they made, so those go too. */
function dismiss({ db }: Context, { id, name }: AdminView): string {
  deleteAdmin(db, id);
  const ended = deleteCredentialsOf(db, id, ["session", "token", "invitation"]);
  const namesOf = (kind: Credential["kind"]) =>
    ended.filter((made) => made.kind === kind).map((made) => made.name);
  const consequences = {
    "These API tokens of theirs no longer work": namesOf("token"),
    "These invitations of theirs no longer work": namesOf("invitation"),
    "These administrators, whom they invited, remain": allAdmins(db)
      .filter(({ invitedBy }) => invitedBy === name)
      .map((admin) => admin.name),
  };
  const lines = Object.entries(consequences)
    .filter(([, names]) => names.length > 0)
    .map(([what, names]) => `${what}: ${names.join(", ")}.`);
  return [`Removed ${name}, who is signed out of the console.`, ...lines].join(" ");
}

/** Or withdraws an invitation. */
export function removeAdmin(operator: Operator, idOrName: string): Promise<{ message: string }> {
  return operator.db.write(() => {
    const admin = requireAdmin(operator, idOrName);
    const message = deleteCredential(operator.db, "invitation", admin.id)
      ? `Withdrew the invitation to ${admin.name}.`
      : dismiss(operator, admin);
    recordChange(operator, "admin_removed", message);
    return { message };
  });
}
