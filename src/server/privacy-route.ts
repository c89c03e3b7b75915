import { Elysia } from "elysia";
import { Visit } from "../browser/visit";
import { documented, pageResponse } from "../http/documentation";
import { privacyFacts } from "../operations/privacy-facts";
import { privacyPage } from "../pages/privacy/statement";
import { problemPage } from "../pages/problem";
import { PATHS } from "../paths";
import type { Services } from "./services";

const answer = (visit: Visit): Response =>
  visit.settings.privacy_page === "on"
    ? privacyPage(visit, privacyFacts(visit.services))
    : problemPage(visit, { kind: "not_found", status: 404 });

export const privacyRoute = (services: Services) =>
  new Elysia().get(
    PATHS.privacy,
    ({ request }) => answer(new Visit(services, request)),
    documented({
      id: "privacy",
      tag: "Server",
      summary: "See what is stored about a person, and who gets it",
      description:
        "For pupils and parents, in Swedish and English. It is made from the settings as they are now.",
      responses: {
        200: pageResponse("The page."),
        404: pageResponse("The operator has not published it, which the setting `privacy_page` does."),
      },
    }),
  );
