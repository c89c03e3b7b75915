// What an operator types about a school is read as meant, or refused with the cause.
import { quoted } from "../../errors";
import { PRODUCT_IDS } from "../../federation/products";
import { ATTRIBUTE_NAMES, attributeMeant } from "../../identity/attributes";
import { withoutCase } from "../../identity/letter-case";
import { ROLES, roleNamed } from "../../identity/roles";
import { SUBJECT_SOURCES } from "../../identity/subject";
import { isSecureUrl } from "../../urls";

type Problems = (string | false)[];
type Lookup = (name: string) => string | undefined;

export const subjectSourceNamed = (typed: string) =>
  SUBJECT_SOURCES.find((name) => name.toLowerCase() === typed.trim().toLowerCase());

export const readDomain = (typed: string): string => withoutCase(typed.normalize().replace(/^@/, ""));

export const readMappings = (pairs: Record<string, string>, known: Lookup) =>
  Object.entries(pairs).map(([sent, meaning]) => [sent.trim().normalize(), known(meaning.trim())]);

export const nameProblem = (name: string | null | undefined): string | false =>
  !/^[^\p{Cc}\p{Zl}\p{Zp}]{0,200}$/u.test(name ?? "") &&
  "The name must be one line of at most 200 characters.";

/** Pupils' pages link to it, so it must be a plain web address that shows its real host. */
export function signOutUrlProblem(text: string | null | undefined): string | false {
  if (!text) return false;
  const url = /^[!-~]{1,2000}$/.test(text) && isSecureUrl(text) && new URL(text);
  return (
    !(url && !url.username && !url.password) &&
    "The sign-out address must start with https:// and hold no spaces, user name or password."
  );
}

export const separatorProblem = (text: string | null | undefined): string | false =>
  !/^[^\p{L}\p{N}\p{Cc}]{0,8}$/u.test(text ?? "") &&
  "The group separator must be the sign that stands between two groups, such as ; or |.";

export const productProblem = (typed: string | undefined): string | false =>
  typed !== undefined &&
  !PRODUCT_IDS.some((id) => id === typed) &&
  `The product cannot be ${quoted(typed)}. Choose one of: ${PRODUCT_IDS.join(", ")}.`;

const DOMAIN = /^(?=.{1,253}$)[\p{L}\p{N}][\p{L}\p{N}_-]*(\.[\p{L}\p{N}_-]+)*$/u;

export const domainProblems = (domains: string[] = []): Problems =>
  domains.map(
    (domain) =>
      !DOMAIN.test(domain) &&
      `${quoted(domain)} must be a domain such as school.example: what follows @ in user names.`,
  );

export const subjectSourceProblem = (typed: string | undefined): string | false =>
  typed !== undefined &&
  !subjectSourceNamed(typed) &&
  `The source of sub cannot be ${quoted(typed)}. Choose one of: ${SUBJECT_SOURCES.join(", ")}.`;

/** "a=teacher,b=staff" would else be one name. In a directory's name, such as "OU=Staff,DC=se", it is. */
const holdsAnotherPair = (sent: string, known: Lookup) =>
  [...sent.matchAll(/(?<!\b(?:cn|ou|dc|o|uid)\s*)=\s*([^\s,;=]+)[\s,;]/gi)].some(([, word = ""]) =>
    known(word),
  );

function mappingProblems(pairs: Record<string, string>, known: Lookup, howToWrite: string): Problems {
  const meanings = new Map<string, string>();
  return Object.entries(pairs).map(([typed, typedMeaning]) => {
    const [sent, meaning] = [typed.trim().normalize(), known(typedMeaning.trim())];
    if (!meaning || !/^[^\p{Cc}]{1,1024}$/u.test(sent)) {
      return `${quoted(typed)} cannot stand for ${quoted(typedMeaning)}. ${howToWrite}`;
    }
    if (holdsAnotherPair(sent, known)) {
      return `${quoted(`${sent}=${meaning}`)} looks like several pairs. Give each one by itself.`;
    }
    const earlier = meanings.get(sent.toLowerCase()) ?? meaning;
    meanings.set(sent.toLowerCase(), meaning);
    return (
      earlier !== meaning && `${quoted(sent)} cannot stand for both ${earlier} and ${meaning}. Choose one.`
    );
  });
}

export const roleProblems = (pairs: Record<string, string> = {}): Problems =>
  mappingProblems(pairs, roleNamed, `Write GROUP=ROLE, with one of: ${ROLES.join(", ")}.`);

export const attributeProblems = (pairs: Record<string, string> = {}): Problems =>
  mappingProblems(
    pairs,
    attributeMeant,
    `Write SENT_NAME=ATTRIBUTE, with one of: ${ATTRIBUTE_NAMES.join(", ")}.`,
  );
