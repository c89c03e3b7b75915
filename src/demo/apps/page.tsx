import type { JWTPayload } from "jose";
import { demoPage } from "../frame";
import type { ServedApp } from "../served-apps";

/** What a demo app remembers about one browser. */
export interface AppState {
  started?: { state: string; nonce: string; verifier: string };
  signedIn?: {
    tokens: Record<string, string>;
    idToken: JWTPayload;
    userInfo: { name?: string };
    introspection?: object;
  };
  notice?: string;
  error?: string;
}

const Result = ({ id, title, about, value }: { id: string; title: string; about: string; value: object }) => (
  <section>
    <h2>{title}</h2>
    <p class="muted">{about}</p>
    <pre id={id}>{JSON.stringify(value, null, 2)}</pre>
  </section>
);

export function appPage(url: string, app: ServedApp, { signedIn, notice, error }: AppState): Response {
  const action = (path: string, label: string, style = "quiet") => (
    <button type="submit" class={`${style} button`} formaction={`${url}${app.path}/${path}`}>
      {label}
    </button>
  );
  return demoPage(
    url,
    app,
    <>
      <h1>{signedIn ? `Hello, ${signedIn.userInfo.name ?? "you"}` : app.name}</h1>
      <p>{app.about}</p>
      {notice && <p role="status">{notice}</p>}
      {error && <p role="alert">{error}</p>}
      <form method="post">
        {signedIn
          ? [action("refresh", "Refresh"), action("introspect", "Introspect"), action("sign-out", "Sign out")]
          : action("sign-in", "Sign in", "")}
      </form>
      {signedIn?.introspection && (
        <Result
          id="introspection"
          title="Introspection"
          about="What your back end learns from the access token."
          value={signedIn.introspection}
        />
      )}
      {signedIn && (
        <>
          <Result
            id="userinfo"
            title="Claims"
            about="From UserInfo: what this app may know."
            value={signedIn.userInfo}
          />
          <Result
            id="id-token"
            title="ID token"
            about="Checked against the published keys."
            value={signedIn.idToken}
          />
          <Result id="tokens" title="Tokens" about="The token endpoint's answer." value={signedIn.tokens} />
        </>
      )}
    </>,
  );
}
