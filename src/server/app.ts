import http from "node:http";
import { type AnyElysia, Elysia } from "elysia";
import { adminRoutes } from "../admin/routes";
import { MAX_HEADER_BYTES } from "../http/parameters";
import { errorResponse } from "../oidc/error-response";
import { oidcRoutes } from "../oidc/routes";
import { signInRoutes } from "../signin/routes";
import { signOutRoutes } from "../signout/routes";
import { appearanceRoutes } from "./appearance-routes";
import { privacyRoute } from "./privacy-route";
import { serverRoutes, unroutedResponse } from "./routes";
import type { Services } from "./services";
import { swaggerRoutes } from "./swagger/routes";

// Bun's own limit of 16 KB would stop a sign-out whose address holds a large ID token.
Object.assign(http, { maxHeaderSize: MAX_HEADER_BYTES });

export function createApp(services: Services, extraRoutes: AnyElysia = new Elysia()): AnyElysia {
  const app: AnyElysia = new Elysia({ strictPath: false });
  const methodsAt = (path: string) =>
    app.routes.filter((route) => route.path === path).map(({ method }) => method);
  return app
    .onError(({ code, error, request, path }) =>
      code === "NOT_FOUND"
        ? unroutedResponse(services, request, methodsAt(path))
        : errorResponse(services, error),
    )
    .use(oidcRoutes(services))
    .use(signInRoutes(services))
    .use(signOutRoutes(services))
    .use(adminRoutes(services))
    .use(serverRoutes(services))
    .use(appearanceRoutes(services))
    .use(privacyRoute(services))
    .use(swaggerRoutes(services, () => app))
    .use(extraRoutes);
}
