// The ways into the console: a link from the command line, an invitation, and an administrator's school account.
import { Elysia } from "elysia";
import { browserSteps } from "../../../browser/step";
import { documented } from "../../../http/documentation";
import { hasForm, readForm, readQuery } from "../../../http/parameters";
import { provisionalSecret, redeemAdminLink } from "../../../operations/admins/access";
import { findValid } from "../../../operations/admins/credentials";
import { schoolsOfAdmins } from "../../../operations/admins/standing";
import { PATHS } from "../../../paths";
import { newSecret } from "../../../secrets";
import { CONSOLE_RETURN, startConsoleSignIn } from "../../../signin/console-sign-in";
import type { AdminServices } from "../../services";
import { CONSOLE_COOKIE } from "../frame/guard";
import { type Arriving, openConsole, returnFromSchool, TO_ADD_PASSKEY, takeAnswer } from "./admission";
import { ENTRANCE_DOCS } from "./entrance-docs";
import { endedInvitationPage, entrancePage, invitationPage, linkPage, usedLinkPage } from "./entrance-pages";
import { Waiting } from "./waiting";

const keyIn = async ({ request }: Arriving): Promise<string> =>
  (hasForm(request) ? await readForm(request) : readQuery(request)).get("key") ?? "";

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
  const note = readQuery(visit.request).get("next") === "passkey" ? TO_ADD_PASSKEY : "";
  return startConsoleSignIn(visit, { idp: another ? undefined : school, note });
}

export function entranceRoutes(services: AdminServices) {
  const step = browserSteps(services);
  const waiting = new Waiting<Arriving>();
  return new Elysia()
    .get(`${PATHS.admin}/enter`, step(showLink), documented(ENTRANCE_DOCS.showLink))
    .post(`${PATHS.admin}/enter`, step(useLink), documented(ENTRANCE_DOCS.useLink))
    .get(`${PATHS.admin}/invitation`, step(showInvitation), documented(ENTRANCE_DOCS.showInvitation))
    .post(`${PATHS.admin}/invitation`, step(acceptInvitation), documented(ENTRANCE_DOCS.acceptInvitation))
    .post(`${PATHS.admin}/sign-in`, step(signIn), documented(ENTRANCE_DOCS.signIn))
    .get(
      CONSOLE_RETURN,
      step((visit) => returnFromSchool(visit, waiting)),
      documented(ENTRANCE_DOCS.signedIn),
    )
    .post(
      `${PATHS.admin}/proof`,
      step((visit) => takeAnswer(visit, waiting)),
      documented(ENTRANCE_DOCS.proof),
    );
}
