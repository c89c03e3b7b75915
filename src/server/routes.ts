import { Elysia, t } from "elysia";
import { Visit } from "../browser/visit";
import { documented, jsonResponse, pageResponse, retryLater } from "../http/documentation";
import { RETRY_AFTER } from "../http/errors";
import { json } from "../http/responses";
import { problemPage } from "../pages/problem";
import { launchableApps } from "../signin/launch-links";
import { homePage } from "./home-page";
import type { Services } from "./services";

const health = (status: string) => t.Object({ status: t.Literal(status) }, { examples: [{ status }] });

/** For a request that no route takes. `allowed` is the methods that its path does have. */
export function unroutedResponse(services: Services, request: Request, allowed: string[]): Response {
  if (allowed.length === 0) {
    return problemPage(new Visit(services, request), { kind: "not_found", status: 404 });
  }
  const allow = allowed.join(", ");
  return json({ error: "invalid_request", error_description: `This address takes ${allow}.` }, 405, {
    allow,
  });
}

export const serverRoutes = (services: Services) =>
  new Elysia()
    .get(
      "/",
      ({ request }) => homePage(new Visit(services, request), launchableApps(services.db)),
      documented({
        id: "home",
        tag: "Server",
        summary: "See what this server is",
        description: "The apps that have a launch URI, and links for app developers and schools.",
        responses: { 200: pageResponse("The front page.") },
      }),
    )
    .get(
      "/healthz",
      () =>
        services.db.isWritable ? json({ status: "ok" }) : json({ status: "unavailable" }, 503, RETRY_AFTER),
      documented({
        id: "checkHealth",
        tag: "Server",
        summary: "Check that the server works",
        description: "For load balancers and monitors. It needs no credentials.",
        responses: {
          200: jsonResponse("The server answers and reads its database.", health("ok")),
          503: retryLater(
            jsonResponse(
              "A write has just failed: the disk is full or the database locked.",
              health("unavailable"),
            ),
          ),
        },
      }),
    );
