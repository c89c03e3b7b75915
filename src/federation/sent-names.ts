// The names, and never the values, of the attributes that each school has sent. They show when a rule can match nobody.
import type { Db } from "../db/database";
import { quoted } from "../errors";
import { attributesBehind } from "../identity/access/admission";
import type { Condition } from "../identity/access/rules";
import { ROLE_NAMES } from "../identity/access/sentences";
import { type AttributeName, resolveName, type SentAttribute } from "../identity/attributes";
import type { Role } from "../identity/roles";
import { attributePolicyOf, type Idp, saveIdpSettings } from "./directory-store";

const MAX_NAMES = 200;
const MAX_NAME_LENGTH = 300;

export const isObjectId = (text: string): boolean => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);

/** Inside a write. It writes only when there is something new. */
export function noteSentNames(db: Db, { entityId, settings }: Idp, sent: SentAttribute[]): void {
  const names = new Map(settings.sentNames);
  for (const { name, values } of sent) {
    if (names.get(name) === "text" || name.length > MAX_NAME_LENGTH || !values.some(Boolean)) continue;
    if (names.has(name) || names.size < MAX_NAMES) names.set(name, values.every(isObjectId) ? "ids" : "text");
  }
  const sentNames = [...names];
  if (!Bun.deepEquals(sentNames, settings.sentNames)) saveIdpSettings(db, entityId, { sentNames });
}

function kindsSent(idp: Idp, wanted: (AttributeName | undefined)[]) {
  const policy = attributePolicyOf(idp);
  const sent = idp.settings.sentNames?.filter(([name]) => wanted.includes(resolveName(name, policy)));
  return sent?.map(([, kind]) => kind);
}

/** Completes a sentence that begins with the school's name, and says what to do. */
export interface Lack {
  problem: string;
  advice: string;
}

const howToSendGroups = ({ product: { id, label, advice } }: Idp) =>
  id === "other" ? advice.groups : `In ${label}: ${advice.groups}`;

function lackOfGroups(idp: Idp, groups: string[]): Lack | undefined {
  const { advice } = idp.product;
  const kinds = kindsSent(idp, ["isMemberOf"]);
  if (kinds?.length === 0) return { problem: "has never sent a group", advice: howToSendGroups(idp) };
  if (!kinds || kinds.includes("text") || groups.some(isObjectId)) return undefined;
  return {
    problem: "has sent groups only as object IDs, never by name",
    advice: advice.groupNames ?? "Have the IdP send the groups' names, or use each group's ID as its name.",
  };
}

/** Conditions with the same need have the same lack at any school. */
export function needOf({ name, value }: Condition): string {
  if (name === "role") return `role ${value}`;
  return name === "group" && isObjectId(value) ? "group id" : name;
}

/** Why nobody at this school seems able to meet the condition. Of a new school, only its product can tell. */
export function lackFor(idp: Idp, condition: Condition): Lack | undefined {
  const { name, value } = condition;
  if (name === "school") return undefined;
  if (name === "group") return lackOfGroups(idp, [value]);
  const needed = attributesBehind(condition);
  const kinds = kindsSent(idp, needed);
  const isUnknown = idp.product.id === "other" || idp.settings.subjectSource !== null;
  if (kinds ? kinds.length > 0 : isUnknown) return undefined;
  if (name !== "role") {
    return {
      problem: `has never sent ${needed.join(" or ")}`,
      advice: "Have the IdP send it. If it comes under another name, a test sign-in lets you say so.",
    };
  }
  const groups = idp.settings.roleGroups.filter(([, role]) => role === value).map(([group]) => group);
  if (groups.length > 0) return lackOfGroups(idp, groups);
  const noGroups = kindsSent(idp, ["isMemberOf"])?.length ? "" : `${howToSendGroups(idp)} `;
  return {
    problem: "has never sent a role",
    advice: `${noGroups}Say which group holds the ${ROLE_NAMES[value as Role]}: a test sign-in offers that, or add ${quoted(`GROUP=${value}`)} to the school's roles from groups.`,
  };
}
