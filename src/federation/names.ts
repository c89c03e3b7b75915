import type { LocalizedText } from "../saml/types";
import { isWebUrl } from "../urls";

/** Letters that Unicode does not take apart into a base letter and an accent. */
const PLAIN_LETTERS: Record<string, string> = {
  ø: "o",
  æ: "a",
  ß: "ss",
  đ: "d",
  ð: "d",
  ł: "l",
  ŋ: "n",
  ŧ: "t",
};

/** Text without case or accents, so that "akerskolan" finds "Åkerskolan". */
export const fold = (text: string): string =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[øæßđðłŋŧ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);

/** Whether two paths or web addresses lead to one place, however the host and port are written. */
export function isSameLocation(one: string | null, other: string | null): boolean {
  const plain = (location: string) =>
    isWebUrl(location) ? new URL(location).href.replace(/#.*/, "") : location;
  return one !== null && other !== null && plain(one) === plain(other);
}

const SECRET_PARAMETER = /([?&][^=&#]*(?:pass|pwd|secret|token|key|auth|sig)[^=&#]*=)[^&#]*/gi;

/** A metadata address as it may be shown, logged or sent in an alert. */
export function masked<Location extends string | null>(location: Location): Location {
  const url = location && isWebUrl(location) && new URL(location);
  if (!url) return location;
  // A user name by itself is a token.
  const hasSecret = url.password || url.username || location.search(SECRET_PARAMETER) >= 0;
  if (url.password) url.password = "***";
  else if (url.username) url.username = "***";
  return (hasSecret ? url.href.replace(SECRET_PARAMETER, "$1***") : location) as Location;
}

/** Its metadata names no school, as Google's and Microsoft's do not, and nor has the operator. */
export const isUnnamed = ({ names }: { names: LocalizedText }): boolean => Object.keys(names).length === 0;

export const hostOf = (entityId: string): string => URL.parse(entityId)?.host || entityId;

/** The name in the reader's language, else in one they may know, else the IdP's host. */
export const nameIn = (
  language: string,
  { names, entityId }: { names: LocalizedText; entityId: string },
): string => names[language] ?? names.en ?? names.sv ?? Object.values(names)[0] ?? hostOf(entityId);

/** How a domain stands in the search text, so that it can also be matched whole. */
export const domainTerm = (domain: string): string => ` @${fold(domain)} `;

export const searchTextOf = (entityId: string, names: LocalizedText, domains: string[]): string =>
  fold([...new Set([...Object.values(names), hostOf(entityId)])].join(" ")).replaceAll("@", " ") +
  domains.map(domainTerm).join("");
