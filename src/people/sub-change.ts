import { OperatorError } from "../errors";
import type { IdpSettings } from "../federation/directory-store";
import type { Fix } from "../fix";
import { attributeNamed } from "../identity/attributes";

/** The name that a source of `sub` is read from, as this school sends it. Changing that changes `sub` too. */
const originOf = ({ subjectSource, attributeNames }: IdpSettings) => [
  subjectSource,
  attributeNames
    .filter(([sent, attribute]) => attribute === subjectSource || attributeNamed(sent) === subjectSource)
    .map((mapping) => mapping.join().toLowerCase())
    .sort(),
];

export const CONFIRM_SUB_CHANGE: Fix = { action: "repeat", values: { confirm_sub_change: true } };

/** Throws the warning, if these changes would give people who have signed in a new `sub`. */
export function checkKeepsSub(settings: IdpSettings, changes: Partial<IdpSettings>): void {
  if (!settings.subjectSource || Bun.deepEquals(originOf(settings), originOf({ ...settings, ...changes }))) {
    return;
  }
  throw new OperatorError(
    `People at this school are identified by ${settings.subjectSource}. Changing that gives them a new sub, ` +
      "so apps will no longer recognise them. If you mean that, confirm it.",
    "conflict",
    CONFIRM_SUB_CHANGE,
  );
}
