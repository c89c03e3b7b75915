// What the pupils' pages ask for by themselves.
import { Elysia, t } from "elysia";
import { COOKIES, Visit } from "../browser/visit";
import { documented, mediaResponse, pageResponse, text } from "../http/documentation";
import { NO_STORE } from "../http/responses";
import { findLogoFile } from "../logos/store";
import { firstKnownLanguage, LANGUAGES } from "../pages/language";
import { problemPage } from "../pages/problem";
import { PATHS } from "../paths";
import { DAY } from "../time";
import type { Services } from "./services";

const LANGUAGE_LIFE = 365 * DAY;

const notFound = (visit: Visit) => problemPage(visit, { kind: "not_found", status: 404 });

/** A GET, because without scripts only a style sheet can send it and stay on the page. */
function rememberLanguage(visit: Visit, code: string): Response {
  const language = firstKnownLanguage([code]);
  if (!language) return notFound(visit);
  visit.cookies.set(COOKIES.language, language, LANGUAGE_LIFE);
  return visit.cookies.applyTo(new Response(null, { status: 204, headers: NO_STORE }));
}

/** Even if it is opened by itself, no browser may take it for anything but a picture. */
const LOGO_HEADERS = {
  "content-type": "image/png",
  "x-content-type-options": "nosniff",
  "content-security-policy": "default-src 'none'; sandbox",
  "cache-control": "public, max-age=31536000, immutable",
};

function serveLogo(visit: Visit, fileName: string): Response {
  const png = findLogoFile(visit.services.db, fileName);
  return png ? new Response(new Uint8Array(png), { headers: LOGO_HEADERS }) : notFound(visit);
}

export const appearanceRoutes = (services: Services) =>
  new Elysia()
    .get(
      `${PATHS.language}/:code`,
      ({ request, params }) => rememberLanguage(new Visit(services, request), params.code),
      documented({
        id: "rememberLanguage",
        tag: "Steps of a sign-in",
        summary: "Remember the chosen language",
        description:
          "The language switch calls this. The choice wins over `ui_locales` and the browser's language.",
        path: t.Object({ code: t.String({ description: "The language.", enum: LANGUAGES }) }),
        responses: {
          204: { description: "A cookie remembers it for a year." },
          404: pageResponse("The pages do not exist in that language."),
        },
      }),
    )
    .get(
      `${PATHS.logos}/:file`,
      ({ request, params }) => serveLogo(new Visit(services, request), params.file),
      documented({
        id: "getLogo",
        tag: "Server",
        summary: "Get a logo",
        description: "The logo of the service or of an app. A new logo gets a new address.",
        path: t.Object({ file: text("The file's name.") }),
        responses: {
          200: mediaResponse("The logo.", "image/png", t.String({ contentMediaType: "image/png" })),
          404: pageResponse("It has been replaced or removed."),
        },
      }),
    );
