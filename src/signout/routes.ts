import { Elysia } from "elysia";
import { browserSteps } from "../browser/step";
import { byPost, documented } from "../http/documentation";
import { PATHS } from "../paths";
import * as docs from "./route-docs";
import type { SignOutServices } from "./services";
import { signOutFromApp } from "./sign-out";
import { singleLogout } from "./single-logout";

export function signOutRoutes(services: SignOutServices) {
  const page = browserSteps(services);
  return new Elysia()
    .get(PATHS.logout, page(signOutFromApp), documented(docs.logout))
    .post(PATHS.logout, page(signOutFromApp), documented(byPost(docs.logout)))
    .get(PATHS.slo, page(singleLogout), documented(docs.slo))
    .post(PATHS.slo, page(singleLogout), documented(byPost(docs.slo)));
}
