// Whether someone whom a school has vouched for may enter the console.
import type { Context } from "../../context";
import { type Arrival, isBlocked } from "../../people/block-store";
import { recordChange } from "../operator";
import { type Admin, findAdmin, findAdminByPerson, saveAdmin } from "./admin-store";
import { inviterOf } from "./admins";
import { deleteCredential, deleteCredentialsOf, listCredentials } from "./credential-store";
import { callerWith, createCredential, findValid, isValid } from "./credentials";
import { isUsable, passkeyHost } from "./passkeys";
import { schoolInRealm } from "./standing";
import type { Passkey } from "./tables";

export type Refusal =
  "blocked" | "not_admin" | "already_admin" | "invitation_ended" | "not_present" | "passkey_elsewhere";

export interface Applicant {
  arrival: Arrival;
  invitationId?: string;
  /** `claimed` is when the school says that it has just checked, but answered faster than anyone types. */
  passwordCheck: "made" | "claimed" | "skipped";
  /** To "Is this you?". It settles a claimed check, and nothing else. */
  saidYes?: boolean;
  /** Checked by `checkUsed`. */
  usedPasskey?: Passkey;
  /** Checked by `checkMade`. It counts only with an invitation. */
  madePasskey?: Passkey;
}

export type Admission =
  | { refusal: Refusal }
  /** Nothing has changed. Ask again with what is needed. */
  | { needs: "yes" | "made passkey" | "used passkey"; admin: Admin }
  /** `secret` is that of a new console session. */
  | { secret: string; admin: Admin };

type Entitled =
  Exclude<Admission, { secret: string }> | { admin: Admin; change?: [code: string, detail: string] };

/** What stands in the way of someone who has no passkey to show. */
function doubtAbout({ passwordCheck, saidYes }: Applicant, admin: Admin): Entitled | undefined {
  if (passwordCheck === "skipped") return { refusal: "not_present" };
  if (passwordCheck === "claimed" && !saidYes) return { needs: "yes", admin };
}

function byAccount({ db }: Context, applicant: Applicant): Entitled {
  const { arrival, usedPasskey } = applicant;
  const admin = findAdminByPerson(db, arrival.person);
  if (!admin) return { refusal: "not_admin" };
  if (admin.passkeys.length === 0) return doubtAbout(applicant, admin) ?? { admin };
  if (!admin.passkeys.some((passkey) => isUsable(db, passkey))) return { refusal: "passkey_elsewhere" };
  const used = admin.passkeys.findIndex(({ publicKey }) => publicKey === usedPasskey?.publicKey);
  if (!usedPasskey || used < 0) return { needs: "used passkey", admin };
  return { admin: { ...admin, passkeys: admin.passkeys.with(used, usedPasskey) } };
}

function byInvitation(context: Context, applicant: Applicant): Entitled {
  const { arrival, invitationId, madePasskey } = applicant;
  const { db, clock } = context;
  const invitation = listCredentials(db, "invitation").find(({ id }) => id === invitationId);
  if (!invitation || !isValid(context, invitation)) return { refusal: "invitation_ended" };
  const { id, name, role } = invitation;
  const known = findAdminByPerson(db, arrival.person);
  // A colleague's link must neither be spent nor change a role, and a lesser role's must not replace a passkey.
  if (known && (known.role !== role || known.name.toLowerCase() !== name.toLowerCase())) {
    return { refusal: "already_admin" };
  }
  const { idp: realm, person } = arrival;
  const joined = {
    id,
    name,
    role,
    realm,
    person,
    invitedBy: inviterOf(context, invitation),
    createdAt: clock(),
  };
  const admin = {
    ...(known ?? joined),
    signedInAt: clock(),
    passkeys: madePasskey ? [madePasskey] : [],
  };
  const doubt = !madePasskey && doubtAbout(applicant, admin);
  if (doubt) return passkeyHost(db) ? { needs: "made passkey", admin } : doubt;
  deleteCredential(db, "invitation", id);
  if (!known)
    return {
      admin,
      change: ["admin_joined", `Accepted the invitation${madePasskey ? ", with a passkey" : ""}.`],
    };
  // The lost device may have one open.
  deleteCredentialsOf(db, known.id, ["session"]);
  return {
    admin,
    change: ["passkeys_replaced", "Accepted a new invitation. Earlier passkeys no longer work."],
  };
}

export function admit(context: Context, applicant: Applicant): Promise<Admission> {
  const { db, clock } = context;
  const { arrival, invitationId } = applicant;
  return db.write(() => {
    if (isBlocked(db, arrival) || !schoolInRealm(db, arrival.idp)) return { refusal: "blocked" };
    const entitled = invitationId ? byInvitation(context, applicant) : byAccount(context, applicant);
    if ("refusal" in entitled || "needs" in entitled) return entitled;

    const admin = { ...entitled.admin, signedInAt: clock() };
    saveAdmin(db, admin);
    const { credential, secret } = createCredential(context, "session", { ...admin, adminId: admin.id });
    const caller = callerWith(context, credential);
    if (entitled.change) recordChange(caller, ...entitled.change);
    recordChange(
      caller,
      "console_opened",
      `Signed in to the console${applicant.usedPasskey ? " with a passkey" : ""}.`,
    );
    return { secret, admin };
  });
}

/** For the administrator who has just opened this session. False if it has ended since. */
export function addPasskey(context: Context, sessionSecret: string, passkey: Passkey): Promise<boolean> {
  const { db } = context;
  return db.write(() => {
    const session = findValid(context, "session", sessionSecret);
    const admin = session?.adminId && findAdmin(db, session.adminId);
    if (!session || !admin) return false;
    saveAdmin(db, { ...admin, passkeys: [...admin.passkeys.filter(({ id }) => id !== passkey.id), passkey] });
    recordChange(callerWith(context, session), "passkey_added", "Added a passkey.");
    return true;
  });
}
