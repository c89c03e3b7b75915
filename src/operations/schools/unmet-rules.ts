// Access rules that keep out everyone at a school, because it does not send what they need.
import type { Context } from "../../context";
import { quoted } from "../../errors";
import { type Idp, listIdps } from "../../federation/directory-store";
import { schoolName } from "../../federation/school-name";
import { lackFor } from "../../federation/sent-names";
import type { Fix } from "../../fix";
import { parseRule, valuesIn, writeRule } from "../../identity/access/rules";
import type { Client } from "../../oidc/clients/client-store";
import { mayUseIdp } from "../../oidc/clients/clients";

const MAX_NAMED = 3;

export interface UnmetRule {
  message: string;
  advice: string;
  fix: Fix;
}

function some(items: string[]): string {
  const all = [...new Set(items)];
  const more = all.length > MAX_NAMED ? [`${all.length - MAX_NAMED} more`] : [];
  return new Intl.ListFormat("en-GB").format([...all.slice(0, MAX_NAMED), ...more]);
}

/** One for each cause, however many rules and schools it concerns. */
export function unmetRules(context: Context, client: Client, schools?: Idp[]): UnmetRule[] {
  if (client.accessRules.length === 0) return [];
  const idps = (schools ?? listIdps(context.db, { inUse: true, trustedAt: context.clock() })).filter(
    ({ entityId }) => mayUseIdp(client, entityId),
  );
  const found = client.accessRules
    .map(parseRule)
    .flatMap((rule) =>
      idps
        .filter(({ entityId }) => valuesIn(rule, "school").every((named) => named === entityId))
        .flatMap((idp) =>
          rule.flatMap((one) => lackFor(idp, one) ?? []).map((lack) => ({ rule, idp, ...lack })),
        ),
    );
  return [...Map.groupBy(found, ({ problem, advice }) => problem + advice).values()].flatMap((cases) => {
    const [first] = cases;
    if (!first) return [];
    const rules = some(cases.map(({ rule }) => quoted(writeRule(rule))));
    const names = some(cases.map(({ idp }) => schoolName(context, idp)));
    const subject = cases.every(({ idp }) => idp === first.idp) ? "The school" : "Each of them";
    return {
      message: `Nobody at ${names} seems able to get in by ${rules}. ${subject} ${first.problem}.`,
      advice: first.advice,
      fix: { action: "test_school", id: first.idp.entityId },
    };
  });
}

export const asWarning = ({ message, advice }: UnmetRule): string => `${message} ${advice}`;
