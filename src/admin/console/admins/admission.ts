// From the school's answer to the console, by way of a passkey where one is needed.
import type { Visit } from "../../../browser/visit";
import type { Idp } from "../../../federation/directory-store";
import { schoolName } from "../../../federation/school-name";
import { readForm } from "../../../http/parameters";
import { seeOther } from "../../../http/responses";
import type { Admin } from "../../../operations/admins/admin-store";
import { type Applicant, addPasskey, admit } from "../../../operations/admins/admit";
import {
  checkMade,
  checkUsed,
  optionsToMake,
  optionsToUse,
  PasskeyRefused,
  passkeyHost,
} from "../../../operations/admins/passkeys";
import { realmNamed } from "../../../operations/people/matches";
import { PATHS } from "../../../paths";
import { type ConsoleSignIn, collectConsoleSignIn } from "../../../signin/console-sign-in";
import { requireIdp } from "../../../signin/pending";
import type { AdminServices } from "../../services";
import { CONSOLE_COOKIE } from "../frame/guard";
import { type Account, questionPage } from "./entrance-pages";
import { addedPage, addPage, joinPage, passkeyPromptPage } from "./passkey-pages";
import { refuse } from "./refusals";
import type { Waiting } from "./waiting";

export type Arriving = Visit<AdminServices>;

/** The note of a sign-in that was started in order to add a passkey. Any other is an invitation's id, or empty. */
export const TO_ADD_PASSKEY = "add a passkey";

interface Attempt {
  applicant: Applicant;
  idp: Idp;
  account: Account;
  wantsPasskey: boolean;
  waiting: Waiting<Arriving>;
}

export function openConsole({ cookies, settings }: Arriving, secret: string): Response {
  cookies.set(CONSOLE_COOKIE, secret);
  return seeOther(settings.url + PATHS.admin);
}

/** The session is open already, so leaving this page loses nothing. */
async function offerPasskey(
  visit: Arriving,
  { waiting, account }: Attempt,
  admin: Admin,
  secret: string,
  isNeeded: boolean,
) {
  const { services } = visit;
  const options = await optionsToMake(services.db, admin);
  const step = waiting.add(visit, async (next, answer) => {
    const passkey = await checkMade(services.db, options.challenge, answer, services.clock());
    return (await addPasskey(services, secret, passkey)) ? addedPage(services) : refuse(next, "too_late");
  });
  return addPage(services, { step, options, account }, isNeeded);
}

async function proceed(visit: Arriving, attempt: Attempt): Promise<Response> {
  const { services } = visit;
  const { db, clock } = services;
  const { applicant, idp, account, waiting } = attempt;
  visit.concerning = { idp: idp.entityId };
  const outcome = await admit(services, applicant);
  if ("refusal" in outcome) return refuse(visit, outcome.refusal, account);
  const { admin } = outcome;

  if ("secret" in outcome) {
    const opened = openConsole(visit, outcome.secret);
    const isNeeded =
      admin.passkeys.length === 0 && Boolean(idp.product.ignoresForceAuthn || applicant.saidYes);
    const isOffered = passkeyHost(db) && (isNeeded || attempt.wantsPasskey);
    return isOffered ? offerPasskey(visit, attempt, admin, outcome.secret, isNeeded) : opened;
  }

  const awaiting = (proofIn: (answer: string) => Promise<Partial<Applicant>>) =>
    waiting.add(visit, async (next, answer) =>
      proceed(next, { ...attempt, applicant: { ...applicant, ...(await proofIn(answer)) } }),
    );
  switch (outcome.needs) {
    case "yes":
      return questionPage(
        services,
        account,
        awaiting(async () => ({ saidYes: true })),
      );
    case "made passkey": {
      const options = await optionsToMake(db, admin);
      const step = awaiting(async (answer) => ({
        madePasskey: await checkMade(db, options.challenge, answer, clock()),
      }));
      return joinPage(services, { step, options, account });
    }
    case "used passkey": {
      const options = await optionsToUse(db, admin.passkeys);
      const step = awaiting(async (answer) => ({
        usedPasskey: await checkUsed(db, options.challenge, answer, admin.passkeys, clock()),
      }));
      return passkeyPromptPage(services, { step, options, account }, admin.name);
    }
  }
}

/** A sign-in with Kerberos is quick too, so only the operator can say that a school's quick answers mean nothing. */
function passwordCheckIn(collected: ConsoleSignIn, idp: Idp): Applicant["passwordCheck"] {
  if (collected.verdict === "present") return "made";
  return collected.because === "too_quick" && !idp.settings.doubtQuickAnswers ? "claimed" : "skipped";
}

export async function returnFromSchool(visit: Arriving, waiting: Waiting<Arriving>): Promise<Response> {
  const { services } = visit;
  const collected = await collectConsoleSignIn(visit);
  const { note, shownAs } = collected;
  const vouched = collected.verdict === "present" ? collected.account : collected.claimedAccount;
  const idp = requireIdp(services, undefined, vouched.idp);
  const wantsPasskey = note === TO_ADD_PASSKEY;
  return proceed(visit, {
    applicant: {
      arrival: { ...vouched, idp: realmNamed(services, idp.entityId) },
      invitationId: wantsPasskey ? undefined : note,
      passwordCheck: passwordCheckIn(collected, idp),
    },
    idp,
    account: { ...shownAs, school: schoolName(services, idp), signOutUrl: idp.signOutUrl },
    wantsPasskey,
    waiting,
  });
}

export async function takeAnswer(visit: Arriving, waiting: Waiting<Arriving>): Promise<Response> {
  const form = await readForm(visit.request);
  const resume = waiting.take(visit, form.get("step") ?? "");
  if (!resume) return refuse(visit, "too_late");
  return resume(visit, form.get("answer") ?? "").catch((error) => {
    if (!(error instanceof PasskeyRefused)) throw error;
    return refuse(visit, "wrong_passkey", undefined, ` ${error.message}`);
  });
}
