// What a test shows to be wrong, and how to mend it in the words of the school's product.
import type { Idp } from "../../federation/directory-store";
import { isObjectId } from "../../federation/sent-names";
import { DROP_REASONS, type ReadAttributes } from "../../identity/attributes";
import type { Check } from "../../saml/rejection";
import type { Assertion } from "../../saml/types";
import { isoTime } from "../../time";
import type { Question } from "../exchange";

/** To follow the failed check's own message. Empty where that says it all. */
export function adviceOnFailure({ product }: Idp, step: Check | "identifier"): string {
  if (product.id === "other") return "";
  const field =
    (step === "audience" && product.fields.entityId) || (step === "recipient" && product.fields.acs);
  const advice = field ? `In ${product.label}, that field is “${field}”.` : product.advice[step];
  return advice ? ` ${advice}` : "";
}

function aboutForcing({ product }: Idp, { authnInstant }: Assertion): string {
  const seen = `The IdP was told to ask for the password (ForceAuthn), but answered from a sign-in at ${isoTime(authnInstant)}.`;
  const advice = product.ignoresForceAuthn
    ? `${product.label} has no setting for this. To test another account, use a private window.`
    : "Make the IdP honour ForceAuthn.";
  return `${seen} Apps that always ask for the password will refuse such answers, and administrators need a passkey. ${advice}`;
}

export function warningsAbout(
  idp: Idp,
  assertion: Assertion,
  { forceAuthn }: Question,
  { releasable, dropped }: ReadAttributes,
): string[] {
  const { advice, id } = idp.product;
  const groups = releasable.isMemberOf ?? [];
  const hasName = releasable.givenName ?? releasable.sn ?? releasable.displayName;
  return [
    forceAuthn && !assertion.isFresh && aboutForcing(idp, assertion),
    !hasName &&
      id !== "other" &&
      `No name arrived, so apps get none, and "Is this you?" may have none to show. ${advice.names}`,
    dropped.some(({ reason }) => reason === "too_many_groups") &&
      `No group arrived, so no rule on a group can let this person in. ${DROP_REASONS.too_many_groups}`,
    groups.length > 0 &&
      groups.every(isObjectId) &&
      `The groups arrived as object IDs, so a rule or role that names a group matches nobody. ${advice.groupNames ?? "Use the IDs as names."}`,
  ].filter((warning) => warning !== false);
}
