import { Problem } from "../browser/problem";
import { COOKIES, type Visit } from "../browser/visit";
import {
  findSchools,
  type Idp,
  type School,
  type SchoolFilter,
  twoTrustedEntityIds,
} from "../federation/directory-store";
import { fold, hostOf, nameIn } from "../federation/names";
import { seeOther } from "../http/responses";
import type { Client } from "../oidc/clients/client-store";
import { deliver } from "../pages/hand-off";
import { PATHS } from "../paths";
import { sendAuthnRequest } from "../saml/requests";
import { appendQuery } from "../urls";
import type { Question } from "./exchange";
import { type Choice, pickerPage } from "./pages/picker";
import { stepUrl, usableIdp } from "./pending";
import type { SignInVisit } from "./services";

const MAX_LISTED = 60;

/** How many matches are ranked, so that the best are among those listed. */
const MAX_RANKED = 500;

/** An app, or the console. */
export type Seeker = Pick<Client, "name" | "idps">;

export const schoolsFor = ({ services }: Visit, { idps }: Seeker, filter: SchoolFilter, limit: number) =>
  findSchools(services.db, { trustedAt: services.clock(), among: idps, ...filter }, limit);

/** The school, if there is no other to choose. */
export function onlySchool(visit: Visit, seeker: Seeker): Idp | undefined {
  const { services } = visit;
  const usable = (entityId: string) => usableIdp(services, seeker, entityId);
  const [first, second] =
    seeker.idps.length > 0
      ? new Set(seeker.idps).values().filter(usable)
      : twoTrustedEntityIds(services.db, services.clock());
  if (first) return second ? undefined : usable(first);
  throw new Problem(
    "no_school",
    "No school can sign in to this app. Add a school or a federation. If there is one, the app is limited to " +
      "other schools or the metadata has expired.",
    { fix: { action: "list_schools" } },
  );
}

/** Names that start with the search come first, then the reader's alphabet decides. */
function ranked(schools: School[], query: string, language: string): Choice[] {
  const collator = new Intl.Collator(language);
  const start = fold(query);
  const choices = schools.map((school) => {
    const name = nameIn(language, school);
    return { entityId: school.entityId, name, rank: fold(name).startsWith(start) ? 0 : 1 };
  });
  const namesakes = Map.groupBy(choices, ({ name }) => name);
  return choices
    .sort((a, b) => a.rank - b.rank || collator.compare(a.name, b.name))
    .map((choice) => ({ ...choice, note: namesakes.get(choice.name)?.[1] && hostOf(choice.entityId) }));
}

export function showPicker(visit: Visit, seeker: Seeker, handle: string, query: string): Response {
  // A school that has asked not to be listed is still shown where the operator has named it.
  const found = schoolsFor(
    visit,
    seeker,
    { search: query, listed: seeker.idps.length === 0 },
    query ? MAX_RANKED : MAX_LISTED + 1,
  );
  const isPartial = found.length > MAX_LISTED;
  const last = usableIdp(visit.services, seeker, visit.cookies.get(COOKIES.lastSchool));
  return pickerPage(visit, {
    app: seeker.name,
    action: visit.settings.url + PATHS.school,
    handle,
    query,
    last: last && { entityId: last.entityId, name: nameIn(visit.language, last) },
    choices: isPartial && !query ? [] : ranked(found, query, visit.language).slice(0, MAX_LISTED),
    isPartial,
  });
}

/** Our picker, or the operator's discovery service (SAML IdP Discovery Service Protocol §2.4.1). */
export function offerSchools(visit: Visit, seeker: Seeker, handle: string): Response {
  const { discovery_url, entity_id } = visit.settings;
  if (!discovery_url) return showPicker(visit, seeker, handle, "");
  return seeOther(
    appendQuery(discovery_url, { entityID: entity_id, return: stepUrl(visit, PATHS.school, handle) }),
  );
}

/** A passive question may come from an app's hidden frame, and has nothing that a person could be tricked into. */
export async function sendToIdp(
  visit: SignInVisit,
  idp: Idp,
  question: Question,
  handle: string,
): Promise<Response> {
  visit.services.saml.warmUp();
  return deliver(visit, await sendAuthnRequest(visit.services, idp, question, handle), {
    mayBeFramed: question.isPassive,
  });
}
