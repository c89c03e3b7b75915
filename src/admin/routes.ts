import { Elysia } from "elysia";
import type { Services } from "../server/services";
export const adminRoutes = (_: Services) => new Elysia();
