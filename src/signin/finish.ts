// The steps at which the browser comes back: from the picker, and from the school.

import { reportFailure } from "../browser/problem";
import { quoted } from "../errors";
import { pick, readQuery } from "../http/parameters";
import { OAuthError } from "../oidc/errors";
import { chooseForConsole } from "./console-sign-in";
import { proceed } from "./decision/proceed";
import { returnWithError } from "./decision/refuse";
import {
  advance,
  checkSameBrowser,
  checkSecret,
  findRow,
  requireIdp,
  resumeSignIn,
  type SignIn,
} from "./pending";
import { FinishParameters, SchoolParameters } from "./route-docs";
import { showPicker } from "./school-choice";
import type { SignInVisit } from "./services";

/** The picker's own address, which is also where a discovery service returns to. */
export async function chooseSchool(visit: SignInVisit): Promise<Response> {
  const { signin, entityID, q = "" } = pick(SchoolParameters, readQuery(visit.request));
  const row = findRow(visit, signin);
  if (row.consoleNote !== null) return chooseForConsole(visit, signin, row, entityID, q.trim());
  // "asked" too, for the person who comes Back from the wrong school.
  const signIn = resumeSignIn(visit, signin, ["choosing", "asked"], row);
  checkSameBrowser(visit, row);
  return entityID
    ? proceed(visit, signIn, { chosen: entityID })
    : showPicker(visit, signIn.client, signin, q.trim());
}

/** A wish may go unmet (OpenID Connect Core §3.1.2.1), and a demand may yet be met by eduPersonAssurance. */
function mayAskWithoutContext({ services }: SignInVisit, { client, request, row }: SignIn): boolean {
  const isDemanded = client.requiredAcr.length > 0 || request.essentialAcr !== undefined;
  const wasAskedFor = Boolean(row.question?.contexts.length);
  return wasAskedFor && (!isDemanded || requireIdp(services, client, row.idp).settings.assuranceAttribute);
}

async function answerDeclined(visit: SignInVisit, signIn: SignIn, status: string[]): Promise<Response> {
  const { services } = visit;
  const { request, row } = signIn;
  if (status.includes("NoAuthnContext") && mayAskWithoutContext(visit, signIn)) {
    return proceed(
      visit,
      { ...signIn, request: { ...request, asksNoContext: true } },
      { chosen: row.idp ?? undefined },
    );
  }
  await services.db.write(() => advance(services, row, { stage: "finished" }));
  if (request.prompt.includes("none")) {
    return returnWithError(
      visit,
      signIn,
      new OAuthError("login_required", "The person is not signed in at their school."),
    );
  }
  const reference = await reportFailure(visit, {
    code: "idp_declined",
    detail:
      `The IdP did not sign the person in; its status was ${quoted(status.join(" / "))}. They may have cancelled. ` +
      "If it happens to everyone, the IdP's own log says why.",
  });
  const description = `The person cancelled, or the school refused the sign-in. Reference ${reference}.`;
  return returnWithError(visit, signIn, new OAuthError("access_denied", description));
}

/** Needs the secret, which only the browser that posted the answer has, and the starting browser's cookie. */
export async function finishSignIn(visit: SignInVisit): Promise<Response> {
  const { signin, secret } = pick(FinishParameters, readQuery(visit.request));
  // "confirming" too, for the person who reloads the question.
  const signIn = resumeSignIn(visit, signin, ["answered", "confirming"]);
  const { answer } = signIn.row;
  checkSameBrowser(visit, signIn.row);
  checkSecret(signIn.row, secret);
  if (answer && "declined" in answer) return answerDeclined(visit, signIn, answer.declined);
  return proceed(visit, signIn, { vouched: answer ?? undefined, secret });
}
