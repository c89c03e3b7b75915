// Looks up everything that the decision needs to know about a session or a school's answer.

import { Problem } from "../../browser/problem";
import type { Visit } from "../../browser/visit";
import type { Context } from "../../context";
import { contextsMet } from "../../federation/assurance";
import { type Idp, realmOf } from "../../federation/directory-store";
import { admits } from "../../identity/access/admission";
import { isEnoughFor } from "../../identity/access/keeping";
import { allowanceOf } from "../../oidc/clients/allowances";
import { askedInAnyPlace } from "../../oidc/tokens/released-claims";
import { type Arrival, isBlocked } from "../../people/block-store";
import { subFor } from "../../people/identifiers";
import { matchesHash } from "../../secrets";
import { browserSession, lastSession } from "../../sessions/browser";
import { browserState, marksAt } from "../../sessions/marks";
import { wasEndedAtSchool } from "../../sessions/school-logouts";
import type { Session } from "../../sessions/session-store";
import { holdsTokens, type Identity } from "../../sessions/sessions";
import { type NewOrOpenSignIn, requireIdp, usableIdp, type Vouched } from "../pending";
import type { Candidate } from "./decision";

/** Someone who may be signed in, and who says so. */
export type Claimant = { idp: Idp } & (
  | { who: Session; vouched?: undefined }
  | { who: Identity; vouched: Vouched }
);

export function fromSession(visit: Visit, { client }: NewOrOpenSignIn): Claimant | undefined {
  const who = browserSession(visit);
  const idp = usableIdp(visit.services, client, who?.idp);
  return who && idp && { who, idp };
}

export function fromAnswer({ services }: Visit, { client }: NewOrOpenSignIn, vouched: Vouched): Claimant {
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
function isUnconfirmedFor(visit: Visit, { client }: NewOrOpenSignIn, { who, vouched }: Claimant): boolean {
  const session = vouched ? lastSession(visit) : who;
  if (!session?.isUnconfirmed || session.idp !== who.idp) return false;
  return session.person !== who.person || !holdsTokens(visit.services, session, client.id);
}

export function candidateOf(
  visit: Visit,
  signIn: NewOrOpenSignIn,
  claimant: Claimant,
  saidYes: boolean,
): Candidate {
  const { db, clock } = visit.services;
  const { client, request, row } = signIn;
  const { who, idp, vouched } = claimant;
  const question = row?.question;
  const allowance = allowanceOf(db, client);
  const isLive = who.expiresAt > clock() && (request.idpHint ?? who.idp) === who.idp;
  return {
    answer: vouched && {
      ...vouched.timing,
      wasForced: question?.forceAuthn === true,
      isOvertaken: question?.browserState !== undefined && question.browserState !== browserState(visit),
    },
    isUsable:
      (vouched !== undefined || isLive) &&
      isEnoughFor(allowance, askedInAnyPlace(request.scopes, request.namedClaims), who.needsMet),
    age: clock() - who.authTime,
    contexts: contextsOf(claimant),
    isExpected: isExpectedPerson(visit.services, signIn, who.person),
    mayHaveLeft: marksAt(visit, idp.entityId).some((mark) => mark.mayBe(who.person)),
    isUnconfirmed: isUnconfirmedFor(visit, signIn, claimant),
    isBlocked: isBlocked(db, arrivalOf(claimant)),
    isAdmitted: admits(allowance.rules, who.facts, idp.entityId),
    saidYes,
  };
}

/** What the person would recognise themselves by, if any app may have it. */
export const labelOf = ({ who: { claims } }: Claimant): string | undefined =>
  [claims.name, claims.given_name, claims.email, claims.eduperson_principal_name].find(
    (claim) => typeof claim === "string",
  );
