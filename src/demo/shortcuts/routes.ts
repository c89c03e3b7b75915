// What lets a test suite do without a browser, and reach the paths that otherwise take hours.
import { Elysia } from "elysia";
import { OperatorError } from "../../errors";
import { documented } from "../../http/documentation";
import { pick, readForm, readQuery, readWithIdToken, words } from "../../http/parameters";
import { json } from "../../http/responses";
import { errorResponse } from "../../oidc/error-response";
import type { Operator } from "../../operations/operator";
import { signOutUser } from "../../operations/people/sign-out";
import { PATHS } from "../../paths";
import type { Address } from "../address";
import { DEMO_PATHS } from "../paths";
import { principalName } from "../people/person";
import { type Account, findAccount, type Schools } from "../schools/schools";
import { expireToken } from "./expire";
import * as docs from "./route-docs";
import { requireAccount, signInForTokens } from "./tokens";
import { walkThroughSignIn } from "./walk";

async function endSessions(operator: Operator, { school, person }: Account): Promise<Response> {
  const query = { identifier: principalName(person, school.domain), idp: school.entityId };
  await signOutUser(operator, query).catch((error) => {
    if (!(error instanceof OperatorError && error.kind === "not_found")) throw error;
  });
  return new Response(null, { status: 204 });
}

export function shortcutRoutes(operator: Operator, address: Address, schools: Schools) {
  /** Any other request goes on to the real endpoint. So does prompt=none, which asks about the browser's session. */
  async function skipPages(request: Request): Promise<Response | undefined> {
    if (new URL(request.url).pathname !== PATHS.authorization) return undefined;
    if (request.method !== "GET" && request.method !== "POST") return undefined;
    const asked = await readWithIdToken(request.clone()).catch(() => new URLSearchParams());
    const account = findAccount(schools, asked.get("login_hint") ?? "");
    if (!account || words(asked.get("prompt") ?? "").includes("none")) return undefined;
    const language = request.headers.get("accept-language") ?? undefined;
    return (await walkThroughSignIn(address, account, asked, language)).response;
  }

  const withForm =
    (answer: (form: URLSearchParams) => Promise<Response>) =>
    ({ request }: { request: Request }) =>
      readForm(request)
        .then(answer)
        .catch((error) => errorResponse(operator, error));

  return new Elysia()
    .onRequest(async ({ request }) => await skipPages(request))
    .post(
      DEMO_PATHS.tokens,
      withForm((form) => signInForTokens(operator, address, schools, pick(docs.TokensParameters, form))),
      documented(docs.tokens),
    )
    .post(
      DEMO_PATHS.expire,
      withForm(async (form) => json(await expireToken(operator, pick(docs.ExpireParameters, form).token))),
      documented(docs.expire),
    )
    .post(
      DEMO_PATHS.endSession,
      withForm((form) =>
        endSessions(operator, requireAccount(schools, pick(docs.EndSessionParameters, form).login_hint)),
      ),
      documented(docs.endSession),
    )
    .get(DEMO_PATHS.echo, ({ request }) => json(Object.fromEntries(readQuery(request))), {
      detail: { hide: true },
    });
}
