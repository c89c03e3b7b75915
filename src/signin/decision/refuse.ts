import { Problem } from "../../browser/problem";
import type { Visit } from "../../browser/visit";
import { quoted } from "../../errors";
import { authorizationResponse } from "../../oidc/authorize/response";
import { OAuthError } from "../../oidc/errors";
import { handOff, sendUnseen } from "../../pages/hand-off";
import { PATHS } from "../../paths";
import { type Here, leaveBrowser } from "../../sessions/in-browser";
import { isoTime } from "../../time";
import { enforceBlock, MISMATCH_ADVICE } from "../identify";
import { moveOn, type NewOrOpenSignIn, SIGN_IN_LIFE, stepUrl } from "../pending";
import { arrivalOf, type Claimant, labelOf } from "./candidate";
import type { Refusal } from "./decision";
import type { Respond } from "./respond";

/** Normal answers, which go to the app and are nothing for the operator. */
const FOR_THE_APP = {
  login_required: () =>
    new OAuthError("login_required", "The person must sign in. Repeat the request without prompt=none."),
  interaction_required: () =>
    new OAuthError(
      "interaction_required",
      "A native app without an https redirect URI cannot be signed in unseen. Repeat the request without prompt=none.",
    ),
  other_person: () => new OAuthError("login_required", "Someone else signed in than the request names."),
};

export function returnWithError(
  visit: Visit,
  { client, request }: NewOrOpenSignIn,
  error: OAuthError,
): Response {
  const to = authorizationResponse(visit.services.db, request, error);
  if (request.prompt.includes("none")) return sendUnseen(visit, to);
  return handOff(visit, "notSignedIn", { app: client.name, ...to });
}

export const mismatchProblem = (someoneElse?: Problem["more"]["someoneElse"]): Problem =>
  new Problem("account_changed", MISMATCH_ADVICE, {
    code: "identity_mismatch",
    fix: { action: "find_person" },
    someoneElse,
  });

/** Someone who is turned away on a page may well walk off, and leave the tablet as it is. */
const ABOUT_THE_PERSON: Refusal[] = ["mismatch", "blocked", "not_admitted"];

/** The operator is told the cause, but never a role, grade or group. The app is told neither. */
function problemFor(
  visit: Visit,
  signIn: NewOrOpenSignIn,
  because: Exclude<Refusal, keyof typeof FOR_THE_APP>,
  claimant?: Claimant,
) {
  const { client, request, handle } = signIn;
  const switchUrl = stepUrl(visit, PATHS.switchPerson, handle);
  const someoneElse = claimant && { person: labelOf(claimant), switchUrl };
  const signOutUrl = claimant?.idp.signOutUrl;
  switch (because) {
    case "paused":
      return new Problem("paused", `Someone tried ${client.name}, which is paused.`, { code: "app_paused" });
    case "mismatch":
      return mismatchProblem(someoneElse);
    case "blocked":
      return new Problem("not_allowed", "A person who is blocked tried to sign in.", {
        code: "person_blocked",
        someoneElse,
      });
    case "not_admitted":
      return new Problem(
        "not_allowed",
        `No access rule of ${client.name} lets this person in. If one should, a test sign-in with their account shows what the school sends.`,
        { code: "access_refused", someoneElse, fix: { action: "test_school", id: claimant?.idp.entityId } },
      );
    case "not_fresh":
      return new Problem(
        "not_authenticated",
        "The IdP was asked to authenticate the person again (ForceAuthn), but answered from a sign-in at " +
          `${isoTime(claimant?.vouched?.timing.authnInstant ?? 0)}. Make the IdP honour ForceAuthn, or have the person sign out there first.`,
        {
          code: "saml_authentication",
          schoolSignOut: signOutUrl ? { url: signOutUrl, switchUrl } : undefined,
        },
      );
    case "weak_context": {
      const demands = [client.requiredAcr, request.essentialAcr ?? []].filter(
        (contexts) => contexts.length > 0,
      );
      return new Problem(
        "not_authenticated",
        `The app requires the authentication context ${demands.map((contexts) => contexts.join(" or ")).join(", and ")}, but the IdP ` +
          `reported ${quoted(claimant?.who.acr)}. ${claimant?.idp.product.advice.twoFactor ?? "Turn that method on at the IdP, or change what the app requires."}`,
        { code: "saml_authentication" },
      );
    }
  }
}

const isForTheApp = (because: Refusal): because is keyof typeof FOR_THE_APP => because in FOR_THE_APP;

/** Inside a write. Nothing of the school's answer is kept. */
export function refuse(
  visit: Visit,
  here: Here,
  signIn: NewOrOpenSignIn,
  because: Refusal,
  claimant?: Claimant,
): Respond {
  const { clock } = visit.services;
  if (isForTheApp(because)) {
    if (signIn.row) moveOn(visit, signIn, { stage: "finished" });
    return () => returnWithError(visit, signIn, FOR_THE_APP[because]());
  }
  if (claimant && because === "blocked") enforceBlock(visit.services, arrivalOf(claimant));
  const isShown = !signIn.request.prompt.includes("none");
  if (isShown && ABOUT_THE_PERSON.includes(because)) leaveBrowser(visit, here, claimant?.who);
  const idp = claimant?.idp.entityId ?? null;
  moveOn(visit, signIn, { stage: "refused", idp, expiresAt: clock() + SIGN_IN_LIFE });
  visit.concerning.idp = idp;
  if (because === "not_fresh" || because === "weak_context") visit.schoolAtFault = claimant?.idp;
  return () => Promise.reject(problemFor(visit, signIn, because, claimant));
}
