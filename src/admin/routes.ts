import { Elysia } from "elysia";
import type { Services } from "../server/services";
import { apiRoutes } from "./api/routes";
import { consoleRoutes } from "./console/routes";

export const adminRoutes = (services: Services) =>
  new Elysia().use(apiRoutes(services)).use(consoleRoutes(services));
