import { Problem } from "../browser/problem";
import type { Context } from "../context";
import { quoted } from "../errors";
import { assurancesIn } from "../federation/assurance";
import { attributePolicyOf, type Idp, realmOf } from "../federation/directory-store";
import type { Allowance } from "../identity/access/allowance";
import { keepFor } from "../identity/access/keeping";
import {
  DROP_REASONS,
  type DroppedValues,
  type ReadAttributes,
  readAttributes,
} from "../identity/attributes";
import { describePerson, type Person } from "../identity/person";
import { findSubject, type Subject } from "../identity/subject";
import { settingsOf } from "../instance/settings";
import { type Arrival, blockPerson, isBlocked } from "../people/block-store";
import { nameIdHashOf } from "../people/identifiers";
import { learn, whoIs } from "../people/recognise";
import type { Assertion } from "../saml/types";
import { endSessionsOf, type Identity } from "../sessions/sessions";
import { HOUR, inSeconds, SECOND } from "../time";
import type { Question } from "./exchange";

/** Names and reasons only: values never reach the operator's records. Unknown names are too common to list. */
export const describeDropped = (dropped: DroppedValues[]): string =>
  dropped
    .filter(({ reason }) => reason !== "unknown_name")
    .map(({ name, reason }) => ` Dropped from ${quoted(name)}: ${DROP_REASONS[reason]}`)
    .join("");

export const attributesOf = (idp: Idp, assertion: Assertion): ReadAttributes =>
  readAttributes(assertion.attributes, attributePolicyOf(idp));

export function subjectOf(
  idp: Idp,
  { nameId }: Assertion,
  { identifying, dropped }: ReadAttributes,
): Subject {
  const fixed = idp.settings.subjectSource;
  const subject = findSubject({ attributes: identifying, nameId }, fixed);
  if (subject) return subject;
  if (fixed) {
    throw new Problem(
      "identifier_missing",
      `People at this school are identified by ${fixed}, but the IdP did not send exactly one usable value of it. ` +
        `Have the school release it again; using another source would give everyone a new sub.${describeDropped(dropped)}`,
      { fix: { action: "test_school", id: idp.entityId } },
    );
  }
  throw new Problem(
    "no_identifier",
    "The IdP sent nothing that identifies the person for more than one sign-in. Have the school release " +
      `eduPersonPrincipalName, pairwise-id, subject-id or a persistent NameID.${describeDropped(dropped)}`,
    { fix: { action: "test_school", id: idp.entityId } },
  );
}

/** The IdP's own time, moved only where its clock would make it too young, or older than our forcing it. */
function authTimeOf({ authnInstant, authnAge, isFresh }: Assertion, question: Question, now: number): number {
  const earliest = question.forceAuthn && isFresh ? inSeconds(question.askedAt) * SECOND : 0;
  return Math.max(Math.min(authnInstant, now - authnAge), earliest);
}

export const personOf = (idp: Idp, assertion: Assertion, attributes: ReadAttributes): Person =>
  describePerson(attributes, assertion.nameId, attributePolicyOf(idp));

/** Keeps only what these apps' claims and rules need, and what signing out does. */
export function identify(
  context: Context,
  idp: Idp,
  assertion: Assertion,
  question: Question,
  apps: Allowance[],
) {
  const { db, clock } = context;
  const attributes = attributesOf(idp, assertion);
  const subject = subjectOf(idp, assertion, attributes);
  const { nameId } = assertion;
  const identifiers = { attributes: attributes.identifying, nameId };
  const recognition = whoIs(context, idp, { subject, identifiers, assertion });
  const identity: Identity = {
    idp: idp.entityId,
    person: recognition.person,
    aliases: recognition.aliases,
    ...keepFor(apps, personOf(idp, assertion, attributes)),
    authTime: authTimeOf(assertion, question, clock()),
    acr: assertion.authnContext,
    assurances: assurancesIn(idp, assertion.attributes, attributes.releasable),
    nameId: idp.singleLogout ? nameId : null,
    nameIdHash: nameId && nameIdHashOf(db, idp.entityId, nameId),
    sessionIndex: assertion.sessionIndex,
    expiresAt: Math.min(
      clock() + settingsOf(db).session_hours * HOUR,
      assertion.sessionNotOnOrAfter ?? Infinity,
    ),
  };
  const isMismatch = recognition.mismatchWith !== undefined;
  return { identity, isMismatch, recognition, source: subject.source, dropped: attributes.dropped };
}

export const MISMATCH_ADVICE =
  "The school sent a known user name with another account's object ID or SID, so this may not be the person who " +
  "had the name. Ask for their user name, and say under People whether it is the same person or someone new.";

/** Inside a write. A block that has waited for its person ends what they had from before it. */
export function enforceBlock(context: Context, arrival: Arrival): void {
  if (!isBlocked(context.db, arrival)) return;
  blockPerson(context.db, arrival);
  endSessionsOf(context, arrival.person);
}

/** Inside a write. The same as `identify`, for a real sign-in: what it shows about the person is remembered. */
export function recognise(...[context, idp, ...rest]: Parameters<typeof identify>) {
  const found = identify(context, idp, ...rest);
  const { person, aliases } = found.identity;
  learn(context, idp, found.recognition);
  if (!found.isMismatch) enforceBlock(context, { idp: realmOf(idp), person, aliases });
  return found;
}
