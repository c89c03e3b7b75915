// Settings that are allowed, but may not do what the operator meant.
import type { Context } from "../../context";
import { quoted } from "../../errors";
import { countSchools, findIdp } from "../../federation/directory-store";
import { ruleNeeds } from "../../identity/access/keeping";
import { parseRule, type Rule, valuesIn, writeRule } from "../../identity/access/rules";
import { allowanceOf } from "../../oidc/clients/allowances";
import { type Client, findClient } from "../../oidc/clients/client-store";
import { clientProblems, mayUseIdp } from "../../oidc/clients/clients";
import { claimCatalog } from "../../own-claims/store";
import { asWarning, unmetRules } from "../schools/unmet-rules";
import { hasGrants } from "./grants-store";
import { LASTING_USER_NAME } from "./presets/preset";
import { PRESETS } from "./presets/presets";

type Warning = string | false;

/** A directory's name for one group, such as CN=7A,OU=Skola, has commas too. */
const looksLikeList = (group: string) => /[,;]/.test(group) && !group.includes("=");

function ruleWarnings({ db }: Context, client: Client, rule: Rule): Warning[] {
  const about = `The rule ${quoted(writeRule(rule))}`;
  const [schools, groups] = [valuesIn(rule, "school"), valuesIn(rule, "group")];
  const hasSeveral = (values: string[]) => new Set(values).size > 1;
  return [
    rule.some(({ value }) => value.includes("*")) &&
      `${about} has a *, which in a rule means only that very character. Make one rule for each value.`,
    groups.some(looksLikeList) &&
      `${about} names one group with a comma or semicolon in its name. For several groups, make one rule for each.`,
    [schools, valuesIn(rule, "grade")].some(hasSeveral) &&
      `${about} asks for several schools or grades at once. For either of them, make one rule for each.`,
    ...schools.map((school) =>
      findIdp(db, school)
        ? !mayUseIdp(client, school) && `${about} lets nobody in, since the app is limited to other schools.`
        : `${about} lets nobody in, since that is not the entity ID of a known school.`,
    ),
  ];
}

function anySchoolWarning({ db, clock }: Context, { idps }: Client, rules: Rule[]): Warning {
  const open = rules.filter((rule) => valuesIn(rule, "school").length === 0).map(writeRule);
  if (open.length === 0 || countSchools(db, { trustedAt: clock(), among: idps }) < 2) return false;
  return (
    `${open.length === 1 ? "This rule names" : "These rules name"} no school: ${open.map(quoted).join(", ")}. ` +
    "The app has several schools, and each can send any role or group name. If you mean the people of one school, name it in the rule."
  );
}

const groupWarnings = ({ groupPatterns, scopes }: Client): Warning[] => [
  groupPatterns.length > 0 &&
    !scopes.includes("groups") &&
    "It has a group filter, but gets no groups until it is allowed the scope groups. The filter does not decide who may use the app: rules do.",
  ...groupPatterns
    .filter(looksLikeList)
    .map(
      (pattern) =>
        `The group filter ${quoted(pattern)} is one name. For several groups, give each by itself.`,
    ),
];

const NAME_PARTS = ["given_name", "family_name", "name"];
const ADDRESSES = ["email", "preferred_username", "eduperson_principal_name"];

/** Claims, with the others that can tell what they do. */
const GIVEN_AWAY: [withheld: string[], by: string[]][] = [
  [NAME_PARTS, ADDRESSES],
  [["name"], NAME_PARTS],
  [["email", "eduperson_principal_name"], ADDRESSES],
  [["birthdate", "gender"], ["personal_identity_number"]],
  [
    ["roles", "eduperson_affiliation"],
    ["eduperson_affiliation", "eduperson_scoped_affiliation"],
  ],
];

function withholdingWarnings({ db }: Context, client: Client): Warning[] {
  const given = allowanceOf(db, client).claims;
  const catalog = claimCatalog(db);
  return client.withheldClaims.map((withheld) => {
    const own = catalog.find(({ name, isOwn }) => isOwn && name === withheld);
    const telling = GIVEN_AWAY.flatMap(([claims, by]) => (claims.includes(withheld) ? by : []));
    const names = given
      .filter(({ name, from }) => telling.includes(name) || own?.tells?.some((one) => from.includes(one)))
      .map(({ name }) => name);
    const why = NAME_PARTS.includes(withheld) ? " An address or user name is often made from the name." : "";
    return (
      names.length > 0 &&
      `${withheld} is withheld, but the app gets ${names.join(" and ")}, which may reveal it too.${why}`
    );
  });
}

function userNameWarning({ db }: Context, client: Client): Warning {
  const isLasting =
    PRESETS.get(client.preset ?? "")?.settings.withheld_claims === LASTING_USER_NAME.withheld_claims;
  return (
    isLasting &&
    allowanceOf(db, client).claims.some(({ name }) => name === "preferred_username") &&
    "The app knows people by user name, and now gets the school's. Anyone who has signed in with a made-up one " +
      "may lose their account there. If anyone has, withhold preferred_username."
  );
}

export function warningsFor(context: Context, client: Client): string[] {
  const { db } = context;
  const rules = client.accessRules.map(parseRule);
  return [
    // Only an app that an earlier version registered can have any.
    ...clientProblems(db, client),
    ...client.idps.map(
      (idp) => !findIdp(db, idp) && `It is limited to ${quoted(idp)}, which is not a known school.`,
    ),
    ...client.introspects.map(
      (id) => !findClient(db, id) && `It may introspect ${quoted(id)}, which is not a registered app.`,
    ),
    ...rules.flatMap((rule) => ruleWarnings(context, client, rule)),
    ...unmetRules(context, client).map(asWarning),
    anySchoolWarning(context, client, rules),
    ...groupWarnings(client),
    ...withholdingWarnings(context, client),
    userNameWarning(context, client),
    client.audience !== null &&
      client.accessTokenFormat !== "jwt" &&
      "It has an audience, which does nothing while its access tokens are opaque.",
  ].filter((warning) => warning !== false);
}

/** What follows from a change, and is worth saying once. */
export function consequencesOf({ db }: Context, before: Client, after: Client): string[] {
  const [old, rules] = [before.accessRules.map(parseRule), after.accessRules.map(parseRule)];
  const keepsEveryone =
    old.length > 0 && before.accessRules.every((rule) => after.accessRules.includes(rule));
  const kept = ruleNeeds({ rules: old });
  const needsMore = ruleNeeds({ rules }).some((need) => !kept.includes(need));
  return [
    old.length > 0 && rules.length === 0 && "The app has no rule now, so everyone may use it.",
    needsMore &&
      !keepsEveryone &&
      hasGrants(db, after.id) &&
      "People who are signed in to the app may have to sign in again, also those whom the rules let in. " +
        "AppProxy keeps only what is needed, and did not need these details when they signed in.",
  ].filter((warning) => warning !== false);
}
