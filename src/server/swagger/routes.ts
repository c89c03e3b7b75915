import { type AnyElysia, Elysia, t } from "elysia";
import redirectScript from "swagger-ui-dist/oauth2-redirect.js" with { type: "file" };
import stylesheet from "swagger-ui-dist/swagger-ui.css" with { type: "file" };
import bundle from "swagger-ui-dist/swagger-ui-bundle.js" with { type: "file" };
import type { Context } from "../../context";
import {
  documented,
  jsonResponse,
  mediaResponse,
  optionalText,
  type ResponseDoc,
} from "../../http/documentation";
import { readQuery } from "../../http/parameters";
import { json } from "../../http/responses";
import { settingsOf } from "../../instance/settings";
import { PATHS } from "../../paths";
import { AUDIENCE_NAMES, AUDIENCES, type Audience } from "./audiences";
import type { Paths } from "./document";
import { redirectPage, swaggerPage } from "./page";
import type { Playground } from "./playground";

const FILES = [
  { id: "getSwaggerScript", name: "swagger-ui-bundle.js", file: bundle, type: "text/javascript" },
  { id: "getSwaggerStyle", name: "swagger-ui.css", file: stylesheet, type: "text/css" },
  {
    id: "getSwaggerRedirectScript",
    name: "oauth2-redirect.js",
    file: redirectScript,
    type: "text/javascript",
  },
];

const DOCUMENTS: Record<Audience, [id: string, summary: string, description: string]> = {
  apps: ["getAppsOpenApi", "Get the OpenAPI document for apps", "Only what an app calls."],
  admin: ["getAdminOpenApi", "Get the admin API's OpenAPI document", "Only what an admin token opens."],
  all: ["getOpenApi", "Get the whole OpenAPI document", "Every route of this server."],
};

const CHOICE = t.Object({
  for: optionalText("Which document: `apps` (the default), `admin` or `all`.", "admin"),
});

const doc = (
  id: string,
  summary: string,
  description: string,
  response: ResponseDoc,
  query?: typeof CHOICE,
) => documented({ id, tag: "Server", summary, description, query, responses: { 200: response } });

function audienceOf(request: Request): Audience {
  const asked = readQuery(request).get("for");
  return AUDIENCE_NAMES.find((name) => name === asked) ?? "apps";
}

/** Swagger UI from inside the executable, so it works offline. */
export function swaggerRoutes(
  { db, playground }: Context & { playground?: Playground },
  wholeApp: () => AnyElysia,
) {
  const issuer = () => settingsOf(db).url;
  let paths: Promise<Paths> | undefined;
  async function document(audience: Audience) {
    const { openApiDocument, pathsOf } = await import("./document");
    paths ??= pathsOf(wholeApp());
    return json(openApiDocument(await paths, audience, issuer(), playground));
  }
  const page = mediaResponse("The page.", "text/html");
  const openApi = jsonResponse(
    "An OpenAPI 3.1 document.",
    t.Object({ openapi: t.String(), paths: t.Object({}) }),
  );

  const routes = new Elysia()
    .get(
      PATHS.swagger,
      ({ request }) => swaggerPage(issuer(), audienceOf(request), playground),
      doc("showSwagger", "Read this documentation", "Swagger UI.", page, CHOICE),
    )
    .get(
      `${PATHS.swagger}/oauth2-redirect.html`,
      () => redirectPage(issuer()),
      doc("returnToSwagger", "Return to Swagger UI", "The redirect URI of the Authorize button.", page),
    );
  for (const audience of AUDIENCE_NAMES) {
    routes.get(AUDIENCES[audience].path, () => document(audience), doc(...DOCUMENTS[audience], openApi));
  }
  for (const { id, name, file, type } of FILES) {
    const headers = { "content-type": `${type}; charset=utf-8`, "cache-control": "max-age=3600" };
    routes.get(
      `${PATHS.swagger}/${name}`,
      () => new Response(Bun.file(file), { headers }),
      doc(id, `Get ${name}`, "A part of Swagger UI.", mediaResponse("The file.", type)),
    );
  }
  return routes;
}
