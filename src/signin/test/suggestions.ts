// Guesses at what a school's own names stand for. The operator decides.
import type { Idp } from "../../federation/directory-store";
import { fold } from "../../federation/names";
import type { Fix } from "../../fix";
import { type AttributeName, attributeMeant, type ReadAttributes } from "../../identity/attributes";
import { groupKey } from "../../identity/letter-case";
import type { Person } from "../../identity/person";
import { roleNamed } from "../../identity/roles";
import type { TestReport } from "./schemas";

type Suggestions = TestReport["suggestions"];

/** By the last part of the name, without letter case, accents or punctuation. */
const ATTRIBUTE_GUESSES: [RegExp, AttributeName][] = [
  [/^(upn|userprincipalname|eppn)$/, "eduPersonPrincipalName"],
  [/^(firstname|givenname|fornamn)$/, "givenName"],
  [/^(lastname|surname|familyname|efternamn)$/, "sn"],
  [/^(fullname|displayname|commonname|cn)$/, "displayName"],
  [/^(e?mail|emailaddress|primaryemail|epost|epostadress)$/, "mail"],
  [/^(group|grupp|grupper|groupmembership|role|roles|roll|roller)$/, "isMemberOf"],
  [/^(grade|schoolgrade|arskurs)$/, "sisSchoolGrade"],
  [/^(schoolunitcode|skolenhetskod)$/, "sisSchoolUnitCode"],
];

const MAX_ROLE_SUGGESTIONS = 8;

/** Entra ID puts a namespace in front of any name, so a known name is also looked for at the end. */
function guessAttribute({ product }: Idp, name: string): AttributeName | undefined {
  const last = name.split(/[/:]/).at(-1) ?? "";
  const word = fold(last).replace(/[^a-z]/g, "");
  const guessed = ATTRIBUTE_GUESSES.find(([pattern]) => pattern.test(word))?.[1];
  // As eduPersonPrincipalName it would become the source of `sub`, in place of an id that survives a rename.
  const isUserName = name === product.userName || (product.userName && guessed === "eduPersonPrincipalName");
  return isUserName ? "preferred_username" : (attributeMeant(last) ?? guessed);
}

export function suggestAttributes(
  idp: Idp,
  { releasable, identifying, dropped }: ReadAttributes,
): Suggestions {
  const unknown = dropped.filter(({ reason }) => reason === "unknown_name");
  return unknown.flatMap(({ name, values }) => {
    const meaning = guessAttribute(idp, name);
    const isAlreadySent =
      meaning && meaning !== "isMemberOf" && (releasable[meaning] ?? identifying[meaning]);
    const isUserName = meaning === "eduPersonPrincipalName" || meaning === "preferred_username";
    const isOfNoUse = isUserName && (releasable.eduPersonPrincipalName || !values[0]?.includes("@"));
    return meaning && !isAlreadySent && !isOfNoUse ? { setting: "attribute_names", sent: name, meaning } : [];
  });
}

/** Of CN=Elever,OU=Personal, only the first part names the group. */
const wordsOf = (group: string) => (fold(group).match(/^cn=([^,]*)/)?.[1] ?? fold(group)).split(/[^a-z]+/);

export function suggestRoles({ settings }: Idp, { attributes, roles }: Person): Suggestions {
  const mapped = settings.roleGroups.map(([group]) => groupKey(group));
  return (attributes.isMemberOf ?? [])
    .filter((group) => !mapped.includes(groupKey(group)))
    .flatMap((group): Suggestions => {
      // Whole words, since Elevhälsa is staff and Lärarstudenter are not teachers.
      const [meaning, another] = new Set(wordsOf(group).flatMap((word) => roleNamed(word) ?? []));
      return meaning && !another && !roles.includes(meaning)
        ? [{ setting: "roles", sent: group, meaning }]
        : [];
    })
    .slice(0, MAX_ROLE_SUGGESTIONS);
}

/** A directory's name for one group, such as CN=7A,OU=Skola, has commas too. */
function separatorIn([only, second]: string[] = []): string | undefined {
  if (!only || second) return undefined;
  return [";", "|", ","].find((sign) => only.includes(sign) && (sign !== "," || !only.includes("=")));
}

/** `isTooQuick`: the school says that the person just authenticated, sooner than anyone can type. */
export function suggestChanges(idp: Idp, { attributes }: Person, isTooQuick: boolean) {
  const change = (message: string, values: Fix["values"]) => ({
    message,
    action: { action: "update_school", id: idp.entityId, values } satisfies Fix,
  });
  const separator = !idp.settings.groupSeparator && separatorIn(attributes.isMemberOf);
  return [
    separator &&
      change(
        `The groups seem to come as one value, joined by “${separator}”. Until it is split, a rule on one of them matches nobody, and a group filter lets all or none through.`,
        { group_separator: separator },
      ),
    isTooQuick &&
      !idp.doubtQuickAnswers &&
      change(
        "The school says that you signed in just now, but it answered too quickly for a typed password. On a shared device, the next pupil could be let in as the last one.",
        { doubt_quick_answers: true },
      ),
  ].filter((suggestion) => typeof suggestion === "object");
}
