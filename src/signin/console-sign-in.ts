// An administrator's sign-in. It is always forced, uses no pupil session and makes none.

import { Problem } from "../browser/problem";
import type { Idp } from "../federation/directory-store";
import { pick, readQuery } from "../http/parameters";
import { PATHS } from "../paths";
import { newMessageId } from "../saml/requests";
import { newSecret } from "../secrets";
import { wasEndedAtSchool } from "../sessions/school-logouts";
import {
  advance,
  checkSameBrowser,
  checkSecret,
  checkStage,
  findRow,
  openSignIn,
  type Question,
  requireIdp,
} from "./pending";
import type { SignInRow } from "./pending-store";
import { checkRate } from "./rate";
import { FinishParameters } from "./route-docs";
import { offerSchools, onlySchool, type Seeker, sendToIdp, showPicker } from "./school-choice";
import type { SignInVisit } from "./services";

export const CONSOLE_RETURN = `${PATHS.admin}/signed-in`;

const consoleOf = ({ settings }: SignInVisit): Seeker => ({ name: settings.name, idps: [] });

function asking({ services }: SignInVisit, { entityId }: Idp) {
  const question: Question = {
    requestId: newMessageId(),
    askedAt: services.clock(),
    forceAuthn: true,
    isPassive: false,
    contexts: [],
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

/** Who the school has just authenticated. It works once, and only in the browser that started. */
export async function collectConsoleSignIn(visit: SignInVisit) {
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
  const { identity, timing } = answer;
  if (!timing.isFresh || wasEndedAtSchool(services.db, identity, timing.authnInstant)) {
    throw new Problem(
      "not_authenticated",
      "An administrator must type their password (ForceAuthn), but the IdP answered from an earlier sign-in. " +
        "Make the IdP honour ForceAuthn, or have them sign out there first.",
      { code: "saml_authentication" },
    );
  }
  const { entityId: idp } = requireIdp(services, undefined, identity.idp);
  return { note, idp, person: identity.person, aliases: identity.aliases };
}
