import type { ComponentChildren } from "preact";
import { render } from "preact-render-to-string";
import { NO_STORE } from "../../http/responses";
import { Inline } from "../../pages/document";
import { PATHS } from "../../paths";
import adjustments from "./adjustments.css" with { type: "text" };
import { AUDIENCE_NAMES, AUDIENCES, type Audience } from "./audiences";
import type { Playground } from "./playground";

export const SWAGGER_CLIENT_ID = "swagger-ui";

export const swaggerRedirectUri = (issuer: string): string =>
  `${issuer}${PATHS.swagger}/oauth2-redirect.html`;

/**
 * The plugin removes two things that screen readers trip on: a link inside a button, and an unnamed list of one.
 * It also stops the last field of the Authorize dialog from taking the focus, which scrolls past the sign-in.
 */
const START = new Inline(`
const accessible = ({ React }) => ({
  components: { DeepLink: ({ text }) => React.createElement("span", null, text), ServersContainer: () => null },
  wrapComponents: { Input: (Input) => (props) => React.createElement(Input, { ...props, autoFocus: false }) },
});
const { spec, redirect } = document.getElementById("swagger").dataset;
const ui = SwaggerUIBundle({
  url: spec,
  dom_id: "#swagger",
  oauth2RedirectUrl: redirect,
  deepLinking: true,
  plugins: [accessible],
  requestInterceptor: window.requestInterceptor,
  validatorUrl: null,
  defaultModelsExpandDepth: -1,
});
ui.initOAuth({ clientId: "${SWAGGER_CLIENT_ID}", scopes: "openid profile", usePkceWithAuthorizationCodeGrant: true });
`);

/** Swagger UI sets styles on its elements, so this policy is looser about them than our other pages'. */
const POLICY =
  `default-src 'none'; script-src 'self' ${START.source}; style-src 'self' 'unsafe-inline'; ` +
  "img-src data:; connect-src 'self'; base-uri 'none'; frame-ancestors 'none'";

function page(head: ComponentChildren, body: ComponentChildren): Response {
  const html = render(
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>AppProxy API</title>
        <link rel="icon" href="data:," />
        {head}
      </head>
      <body>{body}</body>
    </html>,
  );
  return new Response(`<!doctype html>${html}`, {
    headers: {
      "content-type": "text/html; charset=utf-8",
      "content-security-policy": POLICY,
      "referrer-policy": "same-origin",
      ...NO_STORE,
    },
  });
}

export function swaggerPage(issuer: string, audience: Audience, playground?: Playground): Response {
  const base = issuer + PATHS.swagger;
  return page(
    <>
      <link rel="stylesheet" href={`${base}/swagger-ui.css`} />
      <style dangerouslySetInnerHTML={{ __html: adjustments }} />
    </>,
    <>
      <nav aria-label="Documents">
        {AUDIENCE_NAMES.map((name) => (
          <a href={`${base}?for=${name}`} aria-current={name === audience && "page"}>
            {AUDIENCES[name].label}
          </a>
        ))}
      </nav>
      <main
        id="swagger"
        data-spec={issuer + AUDIENCES[audience].path}
        data-redirect={swaggerRedirectUri(issuer)}
      />
      <script src={`${base}/swagger-ui-bundle.js`} />
      {playground && <script src={playground.scriptUrl} />}
      <script dangerouslySetInnerHTML={{ __html: START.text }} />
    </>,
  );
}

export const redirectPage = (issuer: string): Response =>
  page(null, <script src={`${issuer}${PATHS.swagger}/oauth2-redirect.js`} />);
