import type { Idp } from "../../federation/directory-store";
import { newMessageId } from "../../saml/requests";
import { browserState, type Here } from "../../sessions/in-browser";
import type { Question } from "../exchange";
import { moveOn, type NewOrOpenSignIn, requireIdp, SIGN_IN_LIFE, usableIdp } from "../pending";
import { offerSchools, onlySchool, schoolsFor, sendToIdp } from "../school-choice";
import type { SignInVisit } from "../services";
import { wantedContexts } from "./requirements";
import type { Respond } from "./respond";

export interface SchoolToAsk {
  idp: Idp;
  /** Anyone can send a link that names a school, and a hostile school can answer it unseen with its own account. */
  isChosenByLink: boolean;
}

/** The school, when there is no need to ask the person. `known` is one that this sign-in has settled on. */
export function obviousSchool(
  visit: SignInVisit,
  { session }: Here,
  { client, request }: NewOrOpenSignIn,
  known?: Idp,
): SchoolToAsk | undefined {
  const { services } = visit;
  const usable = (entityId: string | undefined) => usableIdp(services, client, entityId);
  if (known && !request.idpHint) return { idp: known, isChosenByLink: false };

  const hinted = request.idpHint && requireIdp(services, client, request.idpHint);
  const only = onlySchool(visit, client);
  if (hinted) return { idp: hinted, isChosenByLink: !only || hinted.source.kind === "federation" };
  if (only) return { idp: only, isChosenByLink: false };
  if (request.prompt.includes("select_account")) return undefined;

  const [byDomain, second] = request.loginDomain
    ? schoolsFor(visit, client, { domain: request.loginDomain }, 2)
    : [];
  const linked = usable(request.expected?.idp) ?? usable(second ? undefined : byDomain?.entityId);
  if (linked) return { idp: linked, isChosenByLink: true };

  // After prompt=login the next person may be from another school, so the session's is not assumed.
  const staysAtSchool = !request.prompt.includes("login") && !client.alwaysAuthenticate;
  const isLive = session && (session.expiresAt > services.clock() || request.prompt.includes("none"));
  const idp = usable(staysAtSchool && isLive ? session.idp : undefined);
  return idp && { idp, isChosenByLink: false };
}

/** Inside a write. Any earlier question is forgotten. Without a school, the person chooses one first. */
export function askSchool(
  visit: SignInVisit,
  here: Here,
  signIn: NewOrOpenSignIn,
  school: SchoolToAsk | undefined,
  isForced: boolean,
): Respond {
  const { client, request, handle } = signIn;
  const now = visit.services.clock();
  const restart = { grantId: null, expiresAt: now + SIGN_IN_LIFE };
  if (!school) {
    moveOn(visit, signIn, { stage: "choosing", question: null, ...restart });
    return () => offerSchools(visit, client, handle);
  }
  const question: Question = {
    requestId: newMessageId(),
    askedAt: now,
    forceAuthn: isForced,
    isPassive: request.prompt.includes("none"),
    contexts: request.asksNoContext ? [] : wantedContexts(client, request),
    browserState: browserState(visit, here),
  };
  const kept = school.isChosenByLink ? { ...request, isChosenByLink: true } : request;
  moveOn(
    visit,
    { ...signIn, request: kept },
    { stage: "asked", idp: school.idp.entityId, question, ...restart },
  );
  return () => sendToIdp(visit, school.idp, question, handle);
}
