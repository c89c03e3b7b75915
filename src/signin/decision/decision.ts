// The one place that decides the next step of a sign-in. It is pure, and every way into an app or the console goes through it.
// Until it says "issue", no code, grant, sid, session or sign-in event exists.
import type { Standing } from "../../browser/holder";
import type { AuthorizationRequest } from "../../oidc/authorize/request";
import type { Client } from "../../oidc/clients/client-store";
import { SECOND } from "../../time";
import { type Timing, TYPING_TIME } from "../exchange";
import { cannotProveItsIdentity, demandsNewAuthentication, meets, wantedContexts } from "./requirements";

/** Who the browser's session, or the school's answer, says is at the screen. */
export interface Candidate {
  /** Absent for a session. */
  answer?: Timing & {
    wasForced: boolean;
    /** Someone took or left this browser after the school was asked, as happens to a forgotten tab. */
    isOvertaken: boolean;
  };
  /** It is unexpired, from a school that this request can use, and holds what the app needs. */
  isUsable: boolean;
  /** How long ago they authenticated. */
  age: number;
  contexts: string[];
  /** The app named nobody, or them. */
  isExpected: boolean;
  isHolder: boolean;
  /** They may be the one who left this browser. */
  mayHaveLeft: boolean;
  /** A link chose the school, and this is not the app that the link was for. */
  isUnconfirmed: boolean;
  /** The school's name for them and its lasting identifier do not belong together. */
  isMismatch: boolean;
  isBlocked: boolean;
  /** The app's access rules let them in. */
  isAdmitted: boolean;
  saidYes: boolean;
}

/** What bears on whether they are the one at the screen, whatever they want to open. */
export type Presence = Pick<Candidate, "answer" | "isHolder" | "mayHaveLeft">;

export interface Situation {
  client: Pick<Client, "type" | "paused" | "alwaysAuthenticate" | "requiredAcr">;
  request: Pick<AuthorizationRequest, "redirectUri" | "prompt" | "maxAge" | "acrValues" | "essentialAcr">;
  /** The candidate's, or else the one to ask. Absent while the person has yet to choose. */
  school?: {
    /** A browser that is held by someone at another school counts as left. */
    browser: Standing;
    /** It writes the current time on every answer. */
    doubtQuickAnswers: boolean;
  };
  candidate?: Candidate;
}

export type Refusal =
  | "paused"
  | "mismatch"
  | "blocked"
  | "not_admitted"
  | "other_person"
  | "not_fresh"
  | "weak_context"
  | "login_required"
  | "interaction_required";

export type Step =
  | { next: "ask school"; isForced: boolean }
  | { next: "ask person" }
  | { next: "issue" }
  | { next: "refuse"; because: Refusal };

const refuse = (because: Refusal): Step => ({ next: "refuse", because });

export function decide(situation: Situation): Step {
  const { client, request, candidate } = situation;
  if (client.paused) return refuse("paused");
  if (!candidate?.isUsable) return askSchool(situation);
  if (!candidate.answer && !candidate.isHolder) return askSchool(situation);
  // Whoever it is, so that an imitation of the app cannot find that out.
  if (request.prompt.includes("none") && cannotProveItsIdentity(client, request))
    return refuse("interaction_required");

  const shortfall = shortfallOf(situation, candidate);
  if (candidate.answer && shortfall) return refuse(shortfall);
  if (!candidate.answer && (shortfall || wantsMoreThanSession(situation, candidate)))
    return askSchool(situation);

  // Before any refusal, so that an app that runs unseen learns nothing about someone who may have left.
  const doubt = candidate.saidYes ? undefined : doubtAbout(situation, candidate);
  if (doubt && request.prompt.includes("none")) return refuse(doubt);
  if (candidate.isMismatch) return refuse("mismatch");
  if (candidate.isBlocked) return refuse("blocked");
  if (!candidate.isAdmitted) return refuse("not_admitted");
  return { next: doubt ? "ask person" : "issue" };
}

/** SAML has no maximum age, so `max_age` can only be asked for by forcing. */
function askSchool({ client, request, school }: Situation): Step {
  const isForced =
    demandsNewAuthentication(client, request) || request.maxAge !== undefined || school?.browser === "left";
  if (request.prompt.includes("none") && (isForced || !school)) return refuse("login_required");
  return { next: "ask school", isForced };
}

/** What the app or the operator demands, and this authentication does not meet. */
function shortfallOf({ client, request }: Situation, candidate: Candidate): Refusal | undefined {
  const isYoungEnough = request.maxAge === undefined || candidate.age <= request.maxAge * SECOND;
  const needsFresh = demandsNewAuthentication(client, request) || !isYoungEnough;
  if (needsFresh && !candidate.answer?.isFresh) return "not_fresh";
  if (![client.requiredAcr, request.essentialAcr].every((wanted) => meets(candidate.contexts, wanted)))
    return "weak_context";
  return candidate.isExpected ? undefined : "other_person";
}

/** Wishes, for which the school is worth asking once. */
function wantsMoreThanSession({ client, request }: Situation, candidate: Candidate): boolean {
  if (request.prompt.includes("none")) return false;
  return (
    request.prompt.includes("select_account") || !meets(candidate.contexts, wantedContexts(client, request))
  );
}

/** The school did not ask for the password again, or its answer came too quickly to show that it did. */
export type Unproven = "earlier_sign_in" | "too_quick";

/** The console takes the same test of presence as an app. Neither holding the browser nor a session replaces it. */
export function decideForConsole(school: Situation["school"], presence: Presence): "present" | Unproven {
  if (justAuthenticated(school, presence)) return "present";
  return authenticatedSinceAsked(presence) ? "too_quick" : "earlier_sign_in";
}

/** Why the person must be asked, as the error that prompt=none gets instead. */
function doubtAbout({ client, request, school }: Situation, candidate: Candidate): Refusal | undefined {
  // Under prompt=none the school may show nothing, so nobody has typed anything.
  const isSeen = !request.prompt.includes("none");
  const isPresent = isSeen && justAuthenticated(school, candidate);
  const isFirstUser = isSeen && passesAsFirstUser(school, candidate);
  if (!candidate.isHolder && !isPresent && !isFirstUser) return "login_required";
  if (candidate.isUnconfirmed) return "login_required";
  if (cannotProveItsIdentity(client, request) && !isPresent) return "interaction_required";
  if (request.prompt.includes("select_account") && !isPresent) return "interaction_required";
  return request.prompt.includes("consent") ? "interaction_required" : undefined;
}

/** Many IdPs write whole seconds. */
const ROUNDING = SECOND;

/** The school's word that the person authenticated after our request, in a tab that nothing has overtaken. */
const authenticatedSinceAsked = ({ answer }: Presence): boolean =>
  answer?.isFresh === true && !answer.isOvertaken && answer.authnAge < answer.took + ROUNDING;

/**
 * Some IdPs write the current time as AuthnInstant on every answer. So a quick answer is believed only if it was
 * forced, and then neither about the one who left nor from a school that is known for that habit.
 */
function justAuthenticated(school: Situation["school"], presence: Presence): boolean {
  const { answer, mayHaveLeft } = presence;
  if (!answer || !authenticatedSinceAsked(presence)) return false;
  return answer.took >= TYPING_TIME || (answer.wasForced && !mayHaveLeft && !school?.doubtQuickAnswers);
}

/** The one easing, for scripted sign-ins to web apps: in an unknown browser, a quick answer need not be forced. */
const passesAsFirstUser = (school: Situation["school"], presence: Presence): boolean =>
  school?.browser === "unknown" && !school.doubtQuickAnswers && authenticatedSinceAsked(presence);
