import { swagger } from "@elysiajs/swagger";
import { type AnyElysia, Elysia } from "elysia";
import { version } from "../../../package.json";
import type { SecurityScheme } from "../../http/documentation";
import { SCOPE_DESCRIPTIONS } from "../../oidc/scopes";
import { PATHS } from "../../paths";
import type { Audience } from "./audiences";
import { type Fillable, filledIn } from "./filled-in";
import { introduction } from "./introduction";
import { SWAGGER_CLIENT_ID, swaggerRedirectUri } from "./page";
import type { Playground } from "./playground";

const TAGS = {
  "Signing in and out": "Addresses that your app opens in the system browser.",
  Tokens: "What your app and its back end call directly.",
  Discovery: "What libraries read to set themselves up.",
  SAML: "For schools' identity providers. Apps never call these.",
  "Steps of a sign-in": "Pages that the browser passes on the way. Apps never call these.",
  "Admin API": "For the operator's scripts. The same operations as the console and the command line.",
  Console: "The operator's pages.",
  Server: "Health, metrics and this documentation.",
};

interface Operation extends Fillable {
  operationId: string;
  tags: string[];
  security: Record<string, unknown>[];
}

export type Paths = Record<string, Record<string, Operation>>;

const APP_TAGS = ["Signing in and out", "Tokens", "Discovery"];

const CONCERNS: Record<Audience, (operation: Operation, playground?: Playground) => boolean> = {
  apps: ({ tags }, playground) => tags.some((tag) => APP_TAGS.includes(tag) || tag === playground?.tag.name),
  admin: ({ security }) => security.some((choice) => "adminToken" in choice),
  all: () => true,
};

const securitySchemes = (issuer: string): Record<SecurityScheme, object> => ({
  signIn: {
    type: "oauth2",
    description:
      "Sign in as a pupil or teacher, with PKCE. A native client has no secret: leave that field empty. " +
      `It needs a client with the id \`${SWAGGER_CLIENT_ID}\` and the redirect URI \`${swaggerRedirectUri(issuer)}\`. The demo has one.`,
    flows: {
      authorizationCode: {
        authorizationUrl: issuer + PATHS.authorization,
        tokenUrl: issuer + PATHS.token,
        refreshUrl: issuer + PATHS.token,
        scopes: SCOPE_DESCRIPTIONS,
      },
    },
  },
  accessToken: { type: "http", scheme: "bearer", description: "An access token that you already have." },
  clientSecret: {
    type: "http",
    scheme: "basic",
    description: "The id and secret of a web or service client.",
  },
  adminToken: { type: "http", scheme: "bearer", description: "From `appproxy admin token`." },
  adminSession: {
    type: "apiKey",
    in: "cookie",
    name: "appproxy_admin",
    description:
      "Set by the link from `appproxy admin link`. Over https its name has a `__Host-` or `__Secure-` prefix.",
  },
});

/** The plugin gets an instance of its own, which is never served, because its page loads scripts from a CDN. */
export async function pathsOf(app: AnyElysia): Promise<Paths> {
  const generator = new Elysia().use(swagger({ path: "/generated", excludeStaticFile: false })).use(app);
  return (await (await generator.handle(new Request("http://localhost/generated/json"))).json()).paths;
}

/** The operations that concern this audience, with only the tags and security schemes that they use. */
export function openApiDocument(
  all: Paths,
  audience: Audience,
  issuer: string,
  playground?: Playground,
): object {
  const paths: Paths = {};
  for (const [path, methods] of Object.entries(all)) {
    const kept = Object.entries(methods)
      .filter(([, operation]) => CONCERNS[audience](operation, playground))
      .map(([method, operation]) => [method, filledIn(operation, playground?.values[operation.operationId])]);
    if (kept.length > 0) paths[path] = Object.fromEntries(kept);
  }
  const operations = Object.values(paths).flatMap((methods) => Object.values(methods));
  const used = new Set(
    operations.flatMap(({ tags, security }) => [...tags, ...security.flatMap(Object.keys)]),
  );
  const schemes = Object.entries(securitySchemes(issuer)).filter(([name]) => used.has(name));
  const tags = [
    ...(playground ? [playground.tag] : []),
    ...Object.entries(TAGS).map(([name, description]) => ({ name, description })),
  ];
  return {
    openapi: "3.1.0",
    info: { title: "AppProxy", version, description: introduction(audience, issuer, playground) },
    servers: [{ url: issuer }],
    tags: tags.filter(({ name }) => used.has(name)),
    paths,
    components: { securitySchemes: Object.fromEntries(schemes) },
  };
}
