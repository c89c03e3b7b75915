// What every endpoint of the admin API shares: the token check, validation, errors and documentation.

import type { Static, TObject, TSchema } from "@sinclair/typebox";
import { t } from "elysia";
import { OperatorError } from "../../errors";
import {
  jsonResponse,
  type ResponseDoc,
  type RouteDoc,
  retryLater,
  text,
  withHeader,
} from "../../http/documentation";
import { BadRequest, RETRY_AFTER } from "../../http/errors";
import { reportFault } from "../../http/faults";
import { FixView } from "../../http/fix-schema";
import { idInPath, MAX_UPLOAD_BYTES, pick, readBody, readQuery } from "../../http/parameters";
import { json } from "../../http/responses";
import { type Caller, callerWith, findValid } from "../../operations/admins/credentials";
import { ADMINS_ONLY, describeRole, mayUse, type Restricted } from "../../operations/admins/roles";
import { STATUS_BY_KIND } from "../input";
import type { AdminServices } from "../services";
import { validated } from "./validate";

export interface Call<Body, Query> {
  operator: Caller & AdminServices;
  /** The `:id` in the path. */
  id: string;
  body: Body;
  query: Query;
}

export interface Endpoint<
  Body extends TSchema = TSchema,
  Query extends TObject = TObject,
  Result extends TSchema = TSchema,
> extends Restricted {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: string;
  id: string;
  summary: string;
  description: string;
  body?: Body;
  query?: Query;
  result: Result;
  /** For an answer that is not JSON. `run` then gives the response itself. */
  file?: ResponseDoc;
  status?: 201;
  run(call: Call<Static<Body>, Static<Query>>): NoInfer<Static<Result> | Promise<Static<Result>>>;
}

/** Checks that the operation takes and returns what the schemas say. */
export const endpoint = <Body extends TSchema, Query extends TObject, Result extends TSchema>(
  definition: Endpoint<Body, Query, Result>,
): Endpoint => definition as unknown as Endpoint;

const failure = (description: string, error: string, message: string): ResponseDoc =>
  jsonResponse(
    description,
    t.Object(
      {
        error: text("The kind of error."),
        message: text("What is wrong and what to do."),
        action: t.Optional(FixView),
      },
      { examples: [{ error, message }] },
    ),
  );

const NO_TOKEN = 'Send a token from "appproxy admin token" in an Authorization: Bearer header.';

export const UNAUTHORIZED_DOC = withHeader(
  failure("There is no valid admin token.", "unauthorized", NO_TOKEN),
  "WWW-Authenticate",
  "The scheme to use.",
);

const FORBIDDEN_DOC = failure("The token has the helpdesk role.", "forbidden", ADMINS_ONLY);
const NOT_FOUND_DOC = failure("There is no such thing.", "not_found", "There is no app with that id.");
const CONFLICT_DOC = failure(
  "It clashes with what is there, or needs confirming.",
  "conflict",
  "That id is taken.",
);

export function documentEndpoint({
  id,
  summary,
  description,
  path,
  body,
  query,
  result,
  file,
  status,
  method,
  role,
}: Endpoint): RouteDoc {
  const hasId = path.includes(":id");
  return {
    id,
    tag: "Admin API",
    summary,
    description: `${description} ${describeRole({ role })}`,
    path: hasId ? t.Object({ id: text("The id, percent-encoded.") }) : undefined,
    query,
    body: body && { "application/json": body },
    security: ["adminToken"],
    responses: {
      [status ?? 200]: file ?? jsonResponse("It is done.", result),
      400: failure("The request is refused, and nothing was changed.", "invalid", "The app needs a name."),
      401: UNAUTHORIZED_DOC,
      ...Object.fromEntries(mayUse("helpdesk", { role }) ? [] : [[403, FORBIDDEN_DOC]]),
      ...Object.fromEntries(hasId || query || body ? [[404, NOT_FOUND_DOC]] : []),
      ...Object.fromEntries(method === "GET" ? [] : [[409, CONFLICT_DOC]]),
      503: retryLater(
        failure("The database cannot be written right now.", "unavailable", "Try again shortly."),
      ),
    },
  };
}

async function readJson(request: Request, schema: TSchema): Promise<unknown> {
  const received = (await readBody(request, MAX_UPLOAD_BYTES)).toString();
  let body: unknown;
  try {
    body = JSON.parse(received || "{}");
  } catch {
    throw new BadRequest("The body is not valid JSON.");
  }
  return validated(schema, body);
}

function errorResponse(services: AdminServices, error: unknown): Response {
  if (error instanceof OperatorError) {
    return json({ error: error.kind, message: error.message, action: error.fix }, STATUS_BY_KIND[error.kind]);
  }
  if (error instanceof BadRequest) return json({ error: "invalid", message: error.message }, error.status);
  const { reference, isTemporary } = reportFault(services, error);
  const message = `The server's log has the cause, under the reference ${reference}.`;
  return isTemporary
    ? json({ error: "unavailable", message }, 503, RETRY_AFTER)
    : json({ error: "unexpected", message }, 500);
}

const tokenOf = (services: AdminServices, { headers }: Request) =>
  findValid(services, "token", headers.get("authorization")?.match(/^bearer +(\S+)$/i)?.[1]);

const unauthorized = () =>
  json({ error: "unauthorized", message: NO_TOKEN }, 401, {
    "www-authenticate": 'Bearer realm="AppProxy admin"',
  });

/** Nothing of the request is read until its token is accepted. The console's cookie does not count here. */
export async function withAdminToken(
  services: AdminServices,
  request: Request,
  route: Restricted,
  answer: (operator: Caller & AdminServices) => Response | Promise<Response>,
): Promise<Response> {
  try {
    const token = tokenOf(services, request);
    if (!token) return unauthorized();
    if (!mayUse(token.role, route)) return json({ error: "forbidden", message: ADMINS_ONLY }, 403);
    services.allowSlowAnswer(request);
    return await answer(callerWith(services, token));
  } catch (error) {
    return errorResponse(services, error);
  }
}

export const callEndpoint = (
  services: AdminServices,
  { path, body, query, run, status, role }: Endpoint,
  request: Request,
) =>
  withAdminToken(services, request, { role }, async (operator) => {
    const call = {
      operator,
      id: idInPath(request, path),
      query: query ? pick(query, readQuery(request)) : {},
      body: body && (await readJson(request, body)),
    };
    // A body can be held back halfway, until after its token is revoked.
    if (body && !tokenOf(services, request)) return unauthorized();
    const result = await run(call);
    return result instanceof Response ? result : json(result, status);
  });
