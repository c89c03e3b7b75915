// A demo app: a small web client that uses only the public endpoints, as any app would.
import { Elysia } from "elysia";
import { createRemoteJWKSet, customFetch, jwtVerify } from "jose";
import { messageOf } from "../../errors";
import { Cookies } from "../../http/cookies";
import { readForm, readQuery } from "../../http/parameters";
import { seeOther } from "../../http/responses";
import { PATHS } from "../../paths";
import { hashSecret, newSecret } from "../../secrets";
import { appendQuery } from "../../urls";
import { type Address, fetchOwn } from "../address";
import { APP_SCOPES, type ServedApp } from "../served-apps";
import type { Credentials } from "./clients";
import { type AppState, appPage } from "./page";

export function appRoutes(address: Address, served: ServedApp, app: Credentials, backEnd: Credentials) {
  const { url } = address;
  const home = url + served.path;
  const redirect_uri = `${home}/callback`;
  const keys = createRemoteJWKSet(new URL(url + PATHS.jwks), {
    [customFetch]: () => fetchOwn(address, url + PATHS.jwks),
  });
  const states = new Map<string, AppState>();

  async function post(path: string, { client_id, client_secret }: Credentials, form: Record<string, string>) {
    const headers = { authorization: `Basic ${btoa(`${client_id}:${client_secret}`)}` };
    const response = await fetchOwn(address, url + path, {
      method: "POST",
      headers,
      body: new URLSearchParams(form),
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(`${answer.error}: ${answer.error_description}`);
    return answer;
  }

  const verify = async (jwt: string, typ?: string) =>
    (await jwtVerify(jwt, keys, { issuer: url, audience: app.client_id, typ })).payload;

  async function getTokens(form: Record<string, string>, nonce?: string): Promise<AppState["signedIn"]> {
    const tokens = await post(PATHS.token, app, form);
    const payload = await verify(tokens.id_token);
    if (payload.nonce !== nonce) throw new Error("The ID token has the wrong nonce.");
    const userInfo = await fetchOwn(address, url + PATHS.userinfo, {
      headers: { authorization: `Bearer ${tokens.access_token}` },
    });
    return { tokens, idToken: payload, userInfo: await userInfo.json() };
  }

  /** Each step changes this browser's state, and then shows the page or goes where the step says. */
  const step =
    (act: (state: AppState, request: Request) => Promise<Response | undefined>) =>
    async ({ request }: { request: Request }) => {
      const cookies = new Cookies(request, url);
      const id = cookies.get(served.id) ?? newSecret();
      const state = states.get(id) ?? {};
      states.set(id, state);
      cookies.set(served.id, id);
      const response = await act(state, request).catch((error) => {
        state.error = messageOf(error);
      });
      return cookies.applyTo(response ?? seeOther(home));
    };

  const show = step(async (state) => {
    const page = appPage(url, served, state);
    state.error = state.notice = undefined;
    return page;
  });

  async function startSignIn(state: AppState) {
    state.started = { state: newSecret(), nonce: newSecret(), verifier: newSecret() };
    const { verifier, ...checks } = state.started;
    return seeOther(
      appendQuery(url + PATHS.authorization, {
        response_type: "code",
        client_id: app.client_id,
        redirect_uri,
        scope: APP_SCOPES.join(" "),
        code_challenge: hashSecret(verifier),
        code_challenge_method: "S256",
        ...checks,
      }),
    );
  }

  /** OpenID Connect Core §4 */
  const launch = step(async (state, request) => {
    if (readQuery(request).get("iss") !== url) throw new Error("The link is for another issuer.");
    return startSignIn(state);
  });

  const callback = step(async (state, request) => {
    const { code = "", error, error_description, state: returned } = Object.fromEntries(readQuery(request));
    const { started } = state;
    state.started = undefined;
    if (!started || returned !== started.state) {
      throw new Error("This answer is not for the latest sign-in. Try again.");
    }
    if (error) throw new Error(`${error}: ${error_description}`);
    const form = { grant_type: "authorization_code", code, redirect_uri, code_verifier: started.verifier };
    state.signedIn = await getTokens(form, started.nonce);
    return undefined;
  });

  const refresh = step(async (state) => {
    state.signedIn = await getTokens({
      grant_type: "refresh_token",
      refresh_token: state.signedIn?.tokens.refresh_token ?? "",
    });
    state.notice = "Refreshed: all three tokens are new.";
    return undefined;
  });

  const introspect = step(async ({ signedIn }) => {
    if (signedIn) {
      signedIn.introspection = await post(PATHS.introspection, backEnd, {
        token: signedIn.tokens.access_token ?? "",
      });
    }
    return undefined;
  });

  const signOut = step(async (state) => {
    const id_token_hint = state.signedIn?.tokens.id_token;
    state.signedIn = undefined;
    return seeOther(appendQuery(url + PATHS.logout, { id_token_hint, post_logout_redirect_uri: home }));
  });

  /** Back-Channel Logout §2.6. It is how signing out of one app signs the person out of the other. */
  async function signedOutElsewhere({ request }: { request: Request }) {
    const token = (await readForm(request)).get("logout_token") ?? "";
    const { sid } = await verify(token, "logout+jwt").catch(() => ({ sid: undefined }));
    if (!sid) return new Response(null, { status: 400 });
    for (const state of states.values()) {
      if (state.signedIn?.idToken.sid !== sid) continue;
      state.signedIn = undefined;
      state.notice = "AppProxy told this app, by back-channel logout, that you were signed out.";
    }
    return new Response(null);
  }

  const hidden = { parse: "none", detail: { hide: true } } as const;
  const { path } = served;
  return new Elysia()
    .get(path, show, hidden)
    .get(`${path}/launch`, launch, hidden)
    .get(`${path}/callback`, callback, hidden)
    .post(`${path}/sign-in`, step(startSignIn), hidden)
    .post(`${path}/refresh`, refresh, hidden)
    .post(`${path}/introspect`, introspect, hidden)
    .post(`${path}/sign-out`, signOut, hidden)
    .post(`${path}/signed-out`, signedOutElsewhere, hidden);
}
