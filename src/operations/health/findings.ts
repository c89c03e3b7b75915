import type { Static } from "@sinclair/typebox";
import type { Fix } from "../../fix";
import type { Trouble } from "../alerts/troubles";
import { withCommand } from "../fix-command";
import type * as schemas from "./schemas";

export type Finding = Static<typeof schemas.Finding>;

/** Only an issue with a key raises an alert. The others follow from the operator's own choices. */
export type Issue = Omit<Trouble, "key"> & { key?: string };
/** Something that is not set up, and is no problem yet. */
type Off = Omit<Issue, "level" | "key"> & { level: "off" };
export type Issues = (Issue | Off | false | null | undefined)[];

const issue =
  (level: Issue["level"]) =>
  (message: string, advice: string, fix?: Fix): Issue => ({ level, message, advice, fix });

export const warning = issue("warning");
export const error = issue("error");

export const off = (message: string, advice: string, fix?: Fix): Off => ({
  level: "off",
  message,
  advice,
  fix,
});

export const alerting = (key: string, issue: Issue, patience?: number): Issue => ({
  ...issue,
  key,
  patience,
});

export const problemsIn = (check: string, issues: Issues): Finding[] =>
  issues.flatMap((issue) => {
    if (!issue) return [];
    const { level, message, advice, fix } = issue;
    // Programs written for earlier versions know three levels.
    const state = level === "off" ? ({ level: "ok", off: true } as const) : { level, off: false };
    return { check, ...state, message, fix: withCommand(advice, fix), advice, action: fix ?? null };
  });

export function findings(check: string, whenWell: string, issues: Issues): Finding[] {
  const found = problemsIn(check, issues);
  return found.length > 0
    ? found
    : [{ check, level: "ok", off: false, message: whenWell, fix: null, advice: null, action: null }];
}
