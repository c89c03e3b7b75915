import type { TObject, TSchema } from "@sinclair/typebox";
import { type DocumentDecoration, t } from "elysia";

/** The security schemes of the OpenAPI document. */
export type SecurityScheme = "signIn" | "accessToken" | "clientSecret" | "adminToken" | "adminSession";

export interface ResponseDoc {
  description: string;
  content?: Record<string, { schema: TSchema }>;
  headers?: Record<string, { description: string; schema: TSchema }>;
}

export interface RouteDoc {
  id: string;
  tag: string;
  summary: string;
  description: string;
  path?: TObject;
  query?: TObject;
  form?: TObject;
  /** Any other body, by media type. */
  body?: Record<string, TSchema>;
  /** Any one of these is enough; null stands for no credentials. */
  security?: (SecurityScheme | null)[];
  responses: Record<number, ResponseDoc>;
}

export const text = (description: string, example?: string) =>
  t.String({ description, ...(example === undefined ? {} : { examples: [example] }) });

export const optionalText = (description: string, example?: string) => t.Optional(text(description, example));

export const mediaResponse = (
  description: string,
  type: string,
  schema: TSchema = t.String(),
): ResponseDoc => ({
  description,
  content: { [type]: { schema } },
});

export const jsonResponse = (description: string, schema: TSchema) =>
  mediaResponse(description, "application/json", schema);

export const pageResponse = (description: string) => mediaResponse(description, "text/html");

export const withHeader = (response: ResponseDoc, name: string, description: string): ResponseDoc => ({
  ...response,
  headers: { [name]: { description, schema: t.String() } },
});

export const redirectResponse = (description: string) =>
  withHeader({ description }, "Location", "Where the browser goes next.");

export const retryLater = (response: ResponseDoc) =>
  withHeader(response, "Retry-After", "Seconds to wait before trying again.");

const parametersIn = (place: "path" | "query", schema?: TObject) =>
  Object.entries<TSchema>(schema?.properties ?? {}).map(([name, { description, ...rest }]) => ({
    name,
    in: place,
    description,
    required: schema?.required?.includes(name) ?? false,
    schema: rest,
  }));

/** Route options for a handler that reads its own input, against the same schemas that document it. */
export function documented(doc: RouteDoc): { parse: "none"; detail: DocumentDecoration } {
  const bodies = Object.entries(
    doc.form ? { "application/x-www-form-urlencoded": doc.form } : (doc.body ?? {}),
  );
  const content = Object.fromEntries(bodies.map(([type, schema]) => [type, { schema }]));
  const detail = {
    operationId: doc.id,
    tags: [doc.tag],
    summary: doc.summary,
    description: doc.description,
    parameters: [...parametersIn("path", doc.path), ...parametersIn("query", doc.query)],
    ...(bodies.length > 0 ? { requestBody: { content } } : {}),
    security: (doc.security ?? []).map((scheme) => (scheme ? { [scheme]: [] } : {})),
    responses: doc.responses,
  };
  // Elysia types this as OpenAPI 3.0; the document is 3.1, whose schemas are plain JSON Schema.
  return { parse: "none", detail: detail as DocumentDecoration };
}

/** The same endpoint, taking as a form what the GET takes as a query. */
export const byPost = ({ query, ...doc }: RouteDoc): RouteDoc => ({
  ...doc,
  id: `${doc.id}ByPost`,
  summary: `${doc.summary}, by POST`,
  form: query,
});
