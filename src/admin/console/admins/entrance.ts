// The ways into the console: a link from the command line, an invitation, and an administrator's school account.
import { Elysia } from "elysia";
import { reportFailure } from "../../../browser/problem";
import { browserSteps } from "../../../browser/step";
import type { Visit } from "../../../browser/visit";
import { documented } from "../../../http/documentation";
import { hasForm, readForm, readQuery } from "../../../http/parameters";
import { seeOther } from "../../../http/responses";
import { provisionalSecret, redeemAdminLink } from "../../../operations/admins/access";
import { admit, type Refusal } from "../../../operations/admins/admit";
import { findValid } from "../../../operations/admins/credentials";
import { schoolsOfAdmins } from "../../../operations/admins/standing";
import { realmNamed } from "../../../operations/people/matches";
import { PATHS } from "../../../paths";
import { newSecret } from "../../../secrets";
import {
  admittedToConsole,
  CONSOLE_RETURN,
  collectConsoleSignIn,
  notPresent,
  startConsoleSignIn,
} from "../../../signin/console-sign-in";
import type { AdminServices } from "../../services";
import { CONSOLE_COOKIE } from "../frame/guard";
import { ENTRANCE_DOCS } from "./entrance-docs";
import {
  endedInvitationPage,
  entrancePage,
  invitationPage,
  linkPage,
  refusedPage,
  usedLinkPage,
} from "./entrance-pages";

type Arriving = Visit<AdminServices>;

const keyIn = async ({ request }: Arriving): Promise<string> =>
  (hasForm(request) ? await readForm(request) : readQuery(request)).get("key") ?? "";

function openConsole({ cookies, settings }: Arriving, secret: string): Response {
  cookies.set(CONSOLE_COOKIE, secret);
  return seeOther(settings.url + PATHS.admin);
}

async function showLink(visit: Arriving): Promise<Response> {
  const { services, cookies } = visit;
  const key = await keyIn(visit);
  if (!findValid(services, "link", key)) return usedLinkPage(services);
  const isIn = findValid(services, "session", cookies.get(CONSOLE_COOKIE));
  if (!isIn) cookies.set(CONSOLE_COOKIE, provisionalSecret(key));
  return linkPage(services, key);
}

async function useLink(visit: Arriving): Promise<Response> {
  const secret = newSecret();
  const isRedeemed = await redeemAdminLink(visit.services, await keyIn(visit), secret);
  return isRedeemed ? openConsole(visit, secret) : usedLinkPage(visit.services);
}

async function showInvitation(visit: Arriving): Promise<Response> {
  const { services } = visit;
  const key = await keyIn(visit);
  const invitation = findValid(services, "invitation", key);
  return invitation ? invitationPage(services, invitation, key) : endedInvitationPage(services);
}

async function acceptInvitation(visit: Arriving): Promise<Response> {
  const invitation = findValid(visit.services, "invitation", await keyIn(visit));
  return invitation
    ? startConsoleSignIn(visit, { note: invitation.id })
    : endedInvitationPage(visit.services);
}

/** With all administrators at one school, none has to pick it from a federation's list. */
function signIn(visit: Arriving): Response | Promise<Response> {
  const [school, another] = schoolsOfAdmins(visit.services.db);
  if (!school) return entrancePage(visit.services);
  return startConsoleSignIn(visit, { idp: another ? undefined : school, note: "" });
}

const REFUSALS: Record<Refusal, { cause: string; advice: string }> = {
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
      "That school account is already an administrator's, so the invitation was not used. To get another role, you must be removed first.",
  },
  invitation_ended: {
    cause: "An invitation was used, withdrawn or expired while someone was signing in with it.",
    advice: "The invitation has been used, has expired or was withdrawn. Ask for a new one.",
  },
};

async function returnFromSchool(visit: Arriving): Promise<Response> {
  const { services } = visit;
  const answer = await collectConsoleSignIn(visit);
  if (answer.verdict === "unproven") throw notPresent(answer.because);
  const { note: invitationId, account } = answer;
  const { idp, person, aliases } = account;
  const outcome = await admit(services, { idp: realmNamed(services, idp), person, aliases }, invitationId);
  if ("secret" in outcome) {
    await admittedToConsole(visit, account);
    return openConsole(visit, outcome.secret);
  }
  const { cause, advice } = REFUSALS[outcome.refusal];
  const reference = await reportFailure(visit, { code: `console_${outcome.refusal}`, detail: cause });
  return refusedPage(services, advice, reference);
}

export function entranceRoutes(services: AdminServices) {
  const step = browserSteps(services);
  return new Elysia()
    .get(`${PATHS.admin}/enter`, step(showLink), documented(ENTRANCE_DOCS.showLink))
    .post(`${PATHS.admin}/enter`, step(useLink), documented(ENTRANCE_DOCS.useLink))
    .get(`${PATHS.admin}/invitation`, step(showInvitation), documented(ENTRANCE_DOCS.showInvitation))
    .post(`${PATHS.admin}/invitation`, step(acceptInvitation), documented(ENTRANCE_DOCS.acceptInvitation))
    .post(`${PATHS.admin}/sign-in`, step(signIn), documented(ENTRANCE_DOCS.signIn))
    .get(CONSOLE_RETURN, step(returnFromSchool), documented(ENTRANCE_DOCS.signedIn));
}
