// Makes Swagger's Try it out work as it stands, on each operation that an app calls.
import { Elysia } from "elysia";
import type { Client } from "../oidc/clients/client-store";
import { PATHS } from "../paths";
import { hashSecret } from "../secrets";
import { SWAGGER_CLIENT_ID } from "../server/swagger/page";
import type { Playground } from "../server/swagger/playground";
import { appendQuery } from "../urls";
import type { Credentials } from "./apps/clients";
import { DEMO_PATHS } from "./paths";
import { DEMO_APP } from "./served-apps";
import { DEMO_TAG } from "./shortcuts/route-docs";

const VERIFIER = "a-real-app-makes-a-new-random-verifier-for-each-sign-in";

const AS_ALVA = { client_id: SWAGGER_CLIENT_ID, login_hint: "alva", scope: "openid profile" };

const signIn = (url: string) => ({
  ...AS_ALVA,
  redirect_uri: url + DEMO_PATHS.echo,
  response_type: "code",
  state: "s1",
  code_challenge: hashSecret(VERIFIER),
  code_challenge_method: "S256",
});

/** Codes and tokens are soon used up, so the fields hold names such as NEW_CODE, which this replaces as they are sent. */
const script = (url: string) => `
const read = (address, init) => fetch(address, { ...init, credentials: "omit" }).then((answer) => answer.json());
const newTokens = () =>
  read(${JSON.stringify(url + DEMO_PATHS.tokens)}, { method: "POST", body: new URLSearchParams(${JSON.stringify(AS_ALVA)}) });
const newCode = () => read(${JSON.stringify(appendQuery(url + PATHS.authorization, signIn(url)))});

async function withNewValue(text) {
  const [placeholder, name] = text.match(/\\bNEW_(CODE|(?:ACCESS|REFRESH|ID)_TOKEN)\\b/) ?? [];
  if (!placeholder) return text;
  const values = await (name === "CODE" ? newCode() : newTokens());
  return text.replace(placeholder, values[name.toLowerCase()]);
}

window.requestInterceptor = async (request) => {
  request.url = await withNewValue(request.url);
  if (typeof request.body === "string") request.body = await withNewValue(request.body);
  const hasToken = request.headers.Authorization || /access_token=[^&]/.test(request.body);
  if (request.url.endsWith("${PATHS.userinfo}") && !hasToken) {
    request.headers.Authorization = await withNewValue("Bearer NEW_ACCESS_TOKEN");
  }
  return request;
};
`;

export const playgroundRoutes = (url: string) =>
  new Elysia().get(
    DEMO_PATHS.tryOutScript,
    () => new Response(script(url), { headers: { "content-type": "text/javascript; charset=utf-8" } }),
    { detail: { hide: true } },
  );

/** Markdown's code span, which may hold single backticks. */
function code(text: string): string {
  const fence = "`".repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return fence.length === 1 ? `\`${text}\`` : `${fence} ${text} ${fence}`;
}

const quickStart = (url: string, { id, redirectUris }: Client) => `
1. Give a stock OpenID Connect library the **issuer** ${code(url)} and the **client id** ${code(id)}.
2. Use the **redirect URI** ${redirectUris.map(code).join(" or ")}, or start the demo with \`--redirect-uri URI\`.
3. Sign in with the scope \`openid profile\`, and pick a made-up person. \`login_hint=alva\` skips the pages.
4. In tests, get tokens with ${code(`curl ${url}${DEMO_PATHS.tokens} -d client_id=${id} -d login_hint=alva`)}
5. Below, **Try it out** works as it stands: each \`NEW_…\` becomes a new code or token of Alva's.`;

export function playgroundAt(url: string, native: Client, backEnd: Credentials): Playground {
  const { client_id } = AS_ALVA;
  const { redirect_uri } = signIn(url);
  const signOut = { id_token_hint: "NEW_ID_TOKEN", post_logout_redirect_uri: redirect_uri, state: "s1" };
  return {
    quickStart: quickStart(url, native),
    tag: DEMO_TAG,
    scriptUrl: url + DEMO_PATHS.tryOutScript,
    values: {
      getDemoTokens: { ...AS_ALVA, client_id: native.id },
      expireDemoToken: { token: "NEW_ACCESS_TOKEN" },
      endDemoSession: { login_hint: "yusuf" },
      authorize: signIn(url),
      authorizeByPost: signIn(url),
      launchApp: { id: DEMO_APP.id },
      signOut,
      signOutByPost: signOut,
      getTokens: { client_id, code: "NEW_CODE", redirect_uri, code_verifier: VERIFIER },
      getTokensAtAlias: { client_id, grant_type: "refresh_token", refresh_token: "NEW_REFRESH_TOKEN" },
      introspect: { token: "NEW_ACCESS_TOKEN", ...backEnd },
      revoke: { client_id, token: "NEW_REFRESH_TOKEN" },
    },
  };
}
