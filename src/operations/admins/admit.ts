// Whether someone who has just proved who they are at a school may enter the console.
import type { Context } from "../../context";
import { type Arrival, isBlocked } from "../../people/block-store";
import { recordChange } from "../operator";
import { type Admin, findAdminByPerson, saveAdmin } from "./admin-store";
import { inviterOf } from "./admins";
import { deleteCredential, listCredentials } from "./credential-store";
import { callerWith, createCredential, isValid } from "./credentials";

export type Refusal = "blocked" | "not_admin" | "already_admin" | "invitation_ended";

type Account = Pick<Admin, "aliases" | "signedInAt">;

function acceptInvitation(
  context: Context,
  invitationId: string,
  arrival: Arrival,
  account: Account,
): Admin | Refusal {
  const { db, clock } = context;
  const invitation = listCredentials(db, "invitation").find(({ id }) => id === invitationId);
  if (!invitation || !isValid(context, invitation)) return "invitation_ended";
  // An administrator who tries a colleague's link must neither spend it nor change role.
  if (findAdminByPerson(db, arrival.person)) return "already_admin";
  const { id, name, role } = invitation;
  deleteCredential(db, "invitation", id);
  const invitedBy = inviterOf(context, invitation);
  return {
    id,
    name,
    role,
    realm: arrival.idp,
    person: arrival.person,
    invitedBy,
    createdAt: clock(),
    ...account,
  };
}

/** Gives the secret of a new console session, or why there is none. */
export function admit(
  context: Context,
  arrival: Arrival,
  invitationId?: string,
): Promise<{ secret: string } | { refusal: Refusal }> {
  const { db, clock } = context;
  return db.write(() => {
    if (isBlocked(db, arrival)) return { refusal: "blocked" };
    const account = { aliases: [...arrival.aliases], signedInAt: clock() };
    const admin = invitationId
      ? acceptInvitation(context, invitationId, arrival, account)
      : (findAdminByPerson(db, arrival.person) ?? "not_admin");
    if (typeof admin === "string") return { refusal: admin };

    saveAdmin(db, { ...admin, ...account });
    const { credential, secret } = createCredential(context, "session", { ...admin, adminId: admin.id });
    const caller = callerWith(context, credential);
    if (invitationId) recordChange(caller, "admin_joined", "Accepted the invitation.");
    recordChange(caller, "console_opened", "Signed in to the console.");
    return { secret };
  });
}
