// Looks up everything that the decision needs to know about a session or a school's answer.

import { isHolder, mayHaveLeft, standingAt } from "../../browser/holder";
import { Problem } from "../../browser/problem";
import type { Visit } from "../../browser/visit";
import type { Context } from "../../context";
import { contextsMet } from "../../federation/assurance";
import { type Idp, realmOf } from "../../federation/directory-store";
import { admits } from "../../identity/access/admission";
import { allowanceOf } from "../../oidc/clients/allowances";
import type { Client } from "../../oidc/clients/client-store";
import { askedInAnyPlace } from "../../oidc/tokens/released-claims";
import { type Arrival, isBlocked } from "../../people/block-store";
import { subFor } from "../../people/identifiers";
import { matchesHash } from "../../secrets";
import { oldSessionServes } from "../../sessions/carry-over";
import { browserState, type Here } from "../../sessions/in-browser";
import { wasEndedAtSchool } from "../../sessions/school-logouts";
import type { Session } from "../../sessions/session-store";
import { holdsTokens, type Identity } from "../../sessions/sessions";
import { settingsVersion } from "../../sessions/settings-version";
import type { Question, Vouched } from "../exchange";
import { type NewOrOpenSignIn, requireIdp, usableIdp } from "../pending";
import type { Candidate, Presence, Situation } from "./decision";

/** Someone who may be signed in, and who says so. */
export type Claimant = { idp: Idp } & (
  | { who: Session; vouched?: undefined }
  | { who: Identity; vouched: Vouched }
);

export function fromSession(
  visit: Visit,
  { session: who }: Here,
  { client }: NewOrOpenSignIn,
): Claimant | undefined {
  const idp = usableIdp(visit.services, client, who?.idp);
  return who && idp && { who, idp };
}

export function fromAnswer({ services }: Visit, client: Client | undefined, vouched: Vouched): Claimant {
  const who = vouched.identity;
  if (wasEndedAtSchool(services.db, who, vouched.timing.authnInstant)) {
    throw new Problem("expired", "The school signed the person out before this answer was used.", {
      code: "signed_out_at_school",
    });
  }
  return { who, vouched, idp: requireIdp(services, client, who.idp) };
}

export const isExpectedPerson = (
  { db }: Context,
  { client, request }: NewOrOpenSignIn,
  person: string,
): boolean => !request.expected || matchesHash(subFor(db, client, person), request.expected.subHash);

export const contextsOf = ({ who, idp }: Claimant): string[] => contextsMet(idp, who);

export const arrivalOf = ({ who, idp, vouched }: Claimant): Arrival => ({
  idp: realmOf(idp),
  person: who.person,
  aliases: vouched?.identity.aliases ?? [],
});

/** A school's new answer does not confirm the session that it replaces, since a hostile school gives both. */
function isUnconfirmedFor(
  visit: Visit,
  here: Here,
  { client }: NewOrOpenSignIn,
  { who, vouched }: Claimant,
): boolean {
  const session = vouched ? here.latest : who;
  if (!session?.isUnconfirmed || session.idp !== who.idp) return false;
  return session.person !== who.person || !holdsTokens(visit.services, session, client.id);
}

/** Whether what was kept of the person is what today's settings would keep. */
function isUpToDate(
  { db }: Context,
  { client, request }: NewOrOpenSignIn,
  { who, idp, vouched }: Claimant,
): boolean {
  const current = settingsVersion(db, idp);
  if (vouched) return (vouched.settingsVersion ?? current) === current;
  if (who.settingsVersion !== null) return who.settingsVersion === current;
  return oldSessionServes(who, allowanceOf(db, client), askedInAnyPlace(request.scopes, request.namedClaims));
}

export const schoolIn = ({ services }: Visit, { browser }: Here, idp: Idp): Situation["school"] => ({
  browser: standingAt(services.db, browser, idp),
  doubtQuickAnswers: idp.doubtQuickAnswers,
});

export function presenceOf(
  visit: Visit,
  here: Here,
  { who, idp, vouched }: Claimant,
  question?: Question | null,
): Presence {
  const { db } = visit.services;
  return {
    answer: vouched && {
      ...vouched.timing,
      wasForced: question?.forceAuthn === true,
      isOvertaken:
        question?.browserState !== undefined && question.browserState !== browserState(visit, here),
    },
    isHolder: isHolder(here.browser, who.person),
    mayHaveLeft: mayHaveLeft(db, here.browser, idp, who.person),
  };
}

export function candidateOf(
  visit: Visit,
  here: Here,
  signIn: NewOrOpenSignIn,
  claimant: Claimant,
  saidYes: boolean,
): Candidate {
  const { services } = visit;
  const { client, request, row } = signIn;
  const { who, idp, vouched } = claimant;
  const isLive = who.expiresAt > services.clock() && (request.idpHint ?? who.idp) === who.idp;
  return {
    ...presenceOf(visit, here, claimant, row?.question),
    isUsable: (vouched !== undefined || isLive) && isUpToDate(services, signIn, claimant),
    age: services.clock() - who.authTime,
    contexts: contextsOf(claimant),
    isMismatch: vouched?.isMismatch === true,
    isExpected: isExpectedPerson(services, signIn, who.person),
    isUnconfirmed: isUnconfirmedFor(visit, here, signIn, claimant),
    isBlocked: isBlocked(services.db, arrivalOf(claimant)),
    isAdmitted: admits(allowanceOf(services.db, client).rules, who.facts, idp.entityId),
    saidYes,
  };
}

/** What the person would recognise themselves by, if any app may have it. */
export const labelOf = ({ who: { claims } }: Claimant): string | undefined =>
  [claims.name, claims.given_name, claims.email, claims.eduperson_principal_name].find(
    (claim) => typeof claim === "string",
  );
