// Access rules that keep out everyone at a school, because it does not send what they need.
import type { Context } from "../../context";
import { quoted } from "../../errors";
import { type Idp, listIdps } from "../../federation/directory-store";
import { schoolName } from "../../federation/school-name";
import { lackFor, needOf } from "../../federation/sent-names";
import type { Fix } from "../../fix";
import { parseRule, valuesIn } from "../../identity/access/rules";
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
  const asked = client.accessRules.flatMap((text) => {
    const rule = parseRule(text);
    return rule.map((condition) => ({ text, condition, named: valuesIn(rule, "school") }));
  });
  // Hundreds of rules have only a few needs, so each school is looked at a few times.
  const byNeed = Map.groupBy(asked, ({ condition, named }) => JSON.stringify([needOf(condition), named]));
  const found = [...byNeed.values()].flatMap((alike) => {
    const [one] = alike;
    return idps.flatMap((idp) => {
      const lack = one?.named.every((named) => named === idp.entityId) && lackFor(idp, one.condition);
      return lack ? [{ alike, idp, ...lack }] : [];
    });
  });
  return [...Map.groupBy(found, ({ problem, advice }) => problem + advice).values()].flatMap((cases) => {
    const [first] = cases;
    if (!first) return [];
    const rules = some([...new Set(cases.map(({ alike }) => alike))].flat().map(({ text }) => quoted(text)));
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
