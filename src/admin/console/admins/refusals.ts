import { reportFailure } from "../../../browser/problem";
import type { Visit } from "../../../browser/visit";
import type { Refusal } from "../../../operations/admins/admit";
import { leftConsole } from "../../../signin/console-sign-in";
import { type Account, refusedPage } from "./entrance-pages";

type Reason = Refusal | "wrong_passkey" | "too_late";

/** The cause is for the events, and the advice for the person at the screen. */
const REFUSALS: Record<Reason, { cause: string; advice: string; code?: string }> = {
  not_admin: {
    cause: "Someone who is not an administrator tried to sign in to the console.",
    advice:
      "That school account is not an administrator's. Use the account that accepted the invitation, or ask an administrator to invite you.",
  },
  blocked: {
    cause: "A blocked person tried to sign in to the console.",
    advice: "That school account is blocked here. Ask an administrator.",
  },
  already_admin: {
    cause: "An administrator tried to accept another invitation. It is still open.",
    advice:
      "That school account is already an administrator's, so the invitation was not used. To replace a passkey, the invitation must have your name and role. To get another role, you must be removed first.",
  },
  invitation_ended: {
    cause: "An invitation was used, withdrawn or expired while someone was signing in with it.",
    advice: "The invitation has been used, has expired or was withdrawn. Ask for a new one.",
  },
  not_present: {
    code: "saml_authentication",
    cause:
      "An administrator without a passkey must type their password (ForceAuthn), but the IdP answered from an earlier " +
      "sign-in. Have them sign out there first, and then add a passkey. Passkeys need a host name in the public address.",
    advice:
      "The school did not ask for your password, so nothing shows that it is you. Sign out at the school and try again, or ask for a new invitation, with which you make a passkey.",
  },
  passkey_elsewhere: {
    cause:
      "An administrator's passkeys were made for an earlier public address. Invite them again, with the same name and role.",
    advice:
      "Your passkey was made when the console had another address, and does not work at this one. Ask for a new invitation, with your name and role.",
  },
  wrong_passkey: {
    cause: "A passkey was refused.",
    advice:
      "That passkey was not accepted. It must be your own, and must ask for a PIN, a fingerprint or a face.",
  },
  too_late: {
    cause: "A page of the console's sign-in was answered twice, too late, or from another browser.",
    advice: "That page has been used already, or was open for too long. Start again.",
  },
};

export async function refuse(visit: Visit, reason: Reason, account?: Account, more = ""): Promise<Response> {
  const { cause, advice, code = `console_${reason}` } = REFUSALS[reason];
  const reference = await reportFailure(visit, { code, detail: cause + more });
  if (account) await leftConsole(visit);
  return refusedPage(visit.services, advice, reference, account);
}
