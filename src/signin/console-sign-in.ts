// An administrator's sign-in. It is always forced, uses no session and makes none.

import type { Someone } from "../browser/holder";
import { leftBy } from "../browser/holder";
import { Problem } from "../browser/problem";
import type { Visit } from "../browser/visit";
import type { Idp } from "../federation/directory-store";
import { pick, readQuery } from "../http/parameters";
import { PATHS } from "../paths";
import { newMessageId } from "../saml/requests";
import { newSecret } from "../secrets";
import {
  browserState,
  changeBrowser,
  closeOthersSession,
  leaveBrowser,
  lookAround,
} from "../sessions/in-browser";
import { fromAnswer, presenceOf, schoolIn } from "./decision/candidate";
import { decideForConsole, type Unproven } from "./decision/decision";
import { mismatchProblem } from "./decision/refuse";
import type { Question, Vouched } from "./exchange";
import {
  advance,
  checkSameBrowser,
  checkSecret,
  checkStage,
  findRow,
  openSignIn,
  requireIdp,
} from "./pending";
import type { SignInRow } from "./pending-store";
import { checkRate } from "./rate";
import { FinishParameters } from "./route-docs";
import { offerSchools, onlySchool, type Seeker, sendToIdp, showPicker } from "./school-choice";
import type { SignInVisit } from "./services";
import { openAccount, type ShownAccount } from "./shown-account";

export const CONSOLE_RETURN = `${PATHS.admin}/signed-in`;

const consoleOf = ({ settings }: SignInVisit): Seeker => ({ name: settings.name, idps: [] });

function asking(visit: Visit, { entityId }: Idp) {
  const question: Question = {
    requestId: newMessageId(),
    askedAt: visit.services.clock(),
    forceAuthn: true,
    isPassive: false,
    contexts: [],
    browserState: browserState(visit, lookAround(visit)),
  };
  return { stage: "asked", idp: entityId, question } as const;
}

/** `note` comes back from `collectConsoleSignIn`. It is stored, so it must hold no secret. */
export async function startConsoleSignIn(
  visit: SignInVisit,
  { idp: entityId, note }: { idp?: string; note: string },
): Promise<Response> {
  const { services } = visit;
  checkRate(visit, 1);
  const handle = newSecret();
  const idp = entityId ? requireIdp(services, undefined, entityId) : onlySchool(visit, consoleOf(visit));
  const asked = idp && asking(visit, idp);
  await services.db.write(() =>
    openSignIn(services, handle, { browserHash: visit.bind(), consoleNote: note, ...asked }),
  );
  return idp && asked
    ? sendToIdp(visit, idp, asked.question, handle)
    : offerSchools(visit, consoleOf(visit), handle);
}

export async function chooseForConsole(
  visit: SignInVisit,
  handle: string,
  row: SignInRow,
  entityId: string | undefined,
  search: string,
) {
  checkStage(visit, row, ["choosing", "asked"]);
  checkSameBrowser(visit, row);
  if (!entityId) return showPicker(visit, consoleOf(visit), handle, search);
  const idp = requireIdp(visit.services, undefined, entityId);
  const asked = asking(visit, idp);
  await visit.services.db.write(() => advance(visit.services, row, asked));
  return sendToIdp(visit, idp, asked.question, handle);
}

export interface SchoolAccount extends Someone {
  aliases: string[];
}

/** The account has another name where it is unproven, so that no caller can use it without reading the verdict. */
export type ConsoleSignIn = { note: string; shownAs: ShownAccount } & (
  | { verdict: "present"; account: SchoolAccount }
  | { verdict: "unproven"; because: Unproven; claimedAccount: SchoolAccount }
);

/** Inside a write. The console makes nobody the holder: unless they are that already, the browser is now left. */
function judge(visit: Visit, { question }: SignInRow, vouched: Vouched) {
  const claimant = fromAnswer(visit, undefined, vouched);
  const { who, idp } = claimant;
  const here = lookAround(visit);
  const presence = presenceOf(visit, here, claimant, question);
  closeOthersSession(visit, here, who.person);
  changeBrowser(visit, here, presence.isHolder ? here.browser : leftBy(here.browser, who));
  return decideForConsole(schoolIn(visit, here, idp), presence);
}

/** Who the school has vouched for, and whether they are at the screen. It works once, in the browser that started. */
export async function collectConsoleSignIn(visit: SignInVisit): Promise<ConsoleSignIn> {
  const { services } = visit;
  const { signin, secret } = pick(FinishParameters, readQuery(visit.request));
  const row = findRow(visit, signin);
  const { consoleNote: note, answer } = row;
  if (note === null) throw new Problem("bad_request", "This sign-in is not the console's.");
  visit.concerning = { idp: row.idp };
  checkStage(visit, row, ["answered"]);
  checkSameBrowser(visit, row);
  checkSecret(row, secret);
  await services.db.write(() => advance(services, row, { stage: "finished" }));

  if (!answer || !("identity" in answer)) {
    throw new Problem(
      "response_rejected",
      "The IdP did not sign the administrator in. They may have cancelled.",
      { code: "idp_declined" },
    );
  }
  const verdict = await services.db.write(() => judge(visit, row, answer));
  if (answer.isMismatch) throw mismatchProblem();
  const { idp, person, aliases } = answer.identity;
  const account = { idp, person, aliases };
  const shownAs = await openAccount(answer.sealedAccount, secret);
  return verdict === "present"
    ? { note, shownAs, verdict, account }
    : { note, shownAs, verdict: "unproven", because: verdict, claimedAccount: account };
}

/** After a sign-out or a refusal. The school may still remember them, and must not let the next person in as them. */
export function leftConsole(visit: Visit): Promise<void> {
  return visit.services.db.write(() => {
    const here = lookAround(visit);
    const { person, idp } = here.browser;
    leaveBrowser(visit, here, person && idp ? { person, idp } : undefined);
  });
}
