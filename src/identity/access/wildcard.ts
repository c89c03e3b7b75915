import { groupKey } from "../letter-case";

/** A search from left to right, so that no pattern and no text can make it backtrack. */
function matches([first = "", ...rest]: string[], text: string): boolean {
  const last = rest.at(-1);
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let at = first.length;
  for (const part of rest.slice(0, -1)) {
    const found = text.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return text.length - last.length >= at && text.endsWith(last);
}

/** Whether a group matches any of the patterns, in which * stands for anything. Letter case is ignored. */
export function wildcardMatcher(patterns: readonly string[]): (text: string) => boolean {
  const split = patterns.map((pattern) => groupKey(pattern).split("*"));
  return (text) => {
    const lower = groupKey(text);
    return split.some((parts) => matches(parts, lower));
  };
}
