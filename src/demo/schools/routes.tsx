// A demo school: an IdP with no passwords and no session, which signs for whoever is chosen.
import { Elysia } from "elysia";
import { rawQuery, readForm, readQuery } from "../../http/parameters";
import { cardPage, HiddenFields, type Reader } from "../../pages/card";
import { deliver } from "../../pages/hand-off";
import { PATHS } from "../../paths";
import { receiveByRedirect } from "../../saml/bindings";
import { Rejection } from "../../saml/rejection";
import { attribute, parseMessage } from "../../saml/xml/dom";
import { fullName } from "../people/person";
import { DEMO_APP } from "../served-apps";
import { declined, signedIn, signedOut } from "./messages";
import type { RunningSchool } from "./schools";

const MOST_BUTTONS = 100;

function receive(request: Request) {
  const message = parseMessage(receiveByRedirect(rawQuery(request), "SAMLRequest").xml);
  return {
    requestId: attribute(message, "ID") ?? "",
    isPassive: attribute(message, "IsPassive") === "true",
    relayState: readQuery(request).get("RelayState") ?? "",
  };
}

function loginPage(reader: Reader, school: RunningSchool, fields: Record<string, string>): Response {
  return cardPage(
    reader,
    { title: "Who are you today?" },
    <form method="post" action={school.url + school.path}>
      <p>This stands in for a school's own login page. The people are made up, and need no password.</p>
      <p class="muted">{school.sends}</p>
      <HiddenFields fields={fields} />
      {school.people.slice(0, MOST_BUTTONS).map((person) => (
        <button type="submit" class="wide button" name="user" value={person.user}>
          <span>
            <bdi>{fullName(person)}</bdi> <br />{" "}
            <small>{person.about ? `${person.user}: ${person.about}` : person.user}</small>
          </span>
        </button>
      ))}
      {school.people.length > MOST_BUTTONS && <p class="muted">To be one of the others, send login_hint.</p>}
      <button type="submit" class="wide quiet button" name="cancel" value="1">
        Cancel
      </button>
    </form>,
  );
}

export function schoolRoutes(school: RunningSchool, { settings }: Pick<Reader, "settings">) {
  const reader: Reader = { language: "en", settings: { ...settings, name: school.name.en } };
  const answer = (path: string, SAMLResponse: string, RelayState: string) =>
    deliver(reader, { url: school.url + path, form: { SAMLResponse, RelayState } });
  const hidden = { parse: "none", detail: { hide: true } } as const;
  const startInApp = (error: unknown) => {
    if (!(error instanceof Rejection)) throw error;
    return Response.redirect(school.url + DEMO_APP.path, 303);
  };
  const receiving =
    (respond: (received: ReturnType<typeof receive>) => Response) =>
    ({ request }: { request: Request }) => {
      try {
        return respond(receive(request));
      } catch (error) {
        return startInApp(error);
      }
    };

  return new Elysia()
    .get(
      school.path,
      receiving(({ requestId, isPassive, relayState }) =>
        isPassive
          ? answer(PATHS.acs, declined(school, requestId, "NoPassive"), relayState)
          : loginPage(reader, school, { requestId, relayState }),
      ),
      hidden,
    )
    .post(
      school.path,
      async ({ request }) => {
        const { user, requestId = "", relayState = "" } = Object.fromEntries(await readForm(request));
        const person = school.people.find((candidate) => candidate.user === user);
        const response = person
          ? signedIn(school, requestId, person, settings.entity_id)
          : declined(school, requestId, "AuthnFailed");
        return answer(PATHS.acs, response, relayState);
      },
      hidden,
    )
    .get(
      `${school.path}/logout`,
      receiving(({ requestId, relayState }) => answer(PATHS.slo, signedOut(school, requestId), relayState)),
      hidden,
    );
}
