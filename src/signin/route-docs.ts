import { t } from "elysia";
import {
  mediaResponse,
  optionalText,
  pageResponse,
  type RouteDoc,
  redirectResponse,
  retryLater,
  text,
} from "../http/documentation";
import { AuthorizationParameters, LogoutParameters } from "../oidc/schemas";

const signin = text("The handle of the sign-in.");

export const StepParameters = t.Object({ signin });

export const FinishParameters = t.Object({
  signin,
  secret: text("The one-time secret from the assertion consumer."),
});

export const SchoolParameters = t.Object({
  signin,
  q: optionalText("Words to search for. Case and accents do not matter."),
  entityID: optionalText("The chosen school."),
});

export const AcsParameters = t.Object({
  SAMLResponse: text("The response in base64, at most 256 KB once decoded."),
  RelayState: optionalText("The value that was sent with the request. Without it the response is refused."),
});

export const SloParameters = t.Object({
  SAMLRequest: optionalText("A signed LogoutRequest."),
  SAMLResponse: optionalText("A signed LogoutResponse."),
  RelayState: optionalText("Returned unchanged with the answer."),
  SigAlg: optionalText("With HTTP-Redirect: the signature algorithm."),
  Signature: optionalText("With HTTP-Redirect: the signature."),
});

const errorPages = {
  400: pageResponse("An error page with a reference code, which the operator finds beside the cause."),
  503: retryLater(pageResponse("The server is overloaded or cannot store anything right now.")),
};

export const authorize: RouteDoc = {
  id: "authorize",
  tag: "Signing in and out",
  summary: "Sign a person in",
  description:
    "Open this in the system browser, never in a web view and not with *Try it out*. The browser returns to " +
    "`redirect_uri` with `code`, `state` and `iss`, or with `error`, `error_description`, `state` and `iss`.\n\n" +
    "Errors: `access_denied` (the person cancelled), `login_required` and `interaction_required` (after " +
    "`prompt=none`), `invalid_request`, `invalid_scope`, `unsupported_response_type`, `request_not_supported`, " +
    "`request_uri_not_supported`. Unknown parameters are ignored, as are `display`, `claims` and `claims_locales`.",
  query: AuthorizationParameters,
  responses: {
    200: pageResponse(
      "The school picker, a form that goes on to the school, or the page that leads to the app.",
    ),
    303: redirectResponse("On to the school, or back to the app."),
    ...errorPages,
    400: pageResponse("The client or the redirect URI is not registered, so nothing is sent to the app."),
    413: pageResponse("The request is larger than 16 KB."),
    429: retryLater(pageResponse("Too many sign-ins were started from this address.")),
  },
};

export const logout: RouteDoc = {
  id: "signOut",
  tag: "Signing in and out",
  summary: "Sign a person out",
  description:
    "Open this in the system browser. It ends the session and its tokens in every app, but for those with " +
    "`offline_access`, and then signs the person out at their school if it supports that. The ID token is " +
    "enough: no cookie is needed.",
  query: LogoutParameters,
  responses: {
    200: pageResponse("A question, a confirmation, or a warning that the school's own session may remain."),
    303: redirectResponse("On to the school, or back to the app."),
    ...errorPages,
  },
};

const step = (id: string, summary: string, description: string, query: RouteDoc["query"]): RouteDoc => ({
  id,
  tag: "Steps of a sign-in",
  summary,
  description,
  query,
  responses: {
    200: pageResponse("The next page."),
    303: redirectResponse("On to the school, or back to the app."),
    ...errorPages,
  },
});

export const school = step(
  "chooseSchool",
  "Search for or choose a school",
  "The school picker. An external discovery service returns here too.",
  SchoolParameters,
);

export const finish = step(
  "finishSignIn",
  "Finish in the browser that started",
  "It needs both the one-time secret and the cookie from the authorization request.",
  FinishParameters,
);

export const resume = step(
  "continueToApp",
  "Continue to the app after a pause",
  "Replaces a code that was never used, when the person waited longer than it lasts.",
  StepParameters,
);

export const switchPerson = step(
  "switchPerson",
  "Sign in as someone else",
  'The "Not you?" link. It withdraws the code and makes the school ask for a password.',
  StepParameters,
);

export const test = step(
  "sendTestToSchool",
  "Go to the school in a test sign-in",
  "The operator gets this address from the console or the admin API.",
  StepParameters,
);

export const metadata: RouteDoc = {
  id: "getMetadata",
  tag: "SAML",
  summary: "Get this server's SAML metadata",
  description: "Give it to the school's IdP or to the federation.",
  responses: { 200: mediaResponse("An EntityDescriptor.", "application/samlmetadata+xml") },
};

export const acs: RouteDoc = {
  id: "consumeAssertion",
  tag: "SAML",
  summary: "Receive the school's answer",
  description: "The assertion consumer service, by HTTP-POST. Unsolicited responses are refused.",
  form: AcsParameters,
  responses: {
    303: redirectResponse("On to the step that finishes the sign-in."),
    413: pageResponse("The form is too large."),
    ...errorPages,
  },
};

export const slo: RouteDoc = {
  id: "singleLogout",
  tag: "SAML",
  summary: "Receive a logout request or response",
  description:
    "SAML single logout. A message that is unsigned, or not from the session's own IdP, ends nothing.",
  query: SloParameters,
  responses: {
    200: pageResponse("A form that posts the answer to the IdP, or a page for the person."),
    303: redirectResponse("The answer to the IdP, or back to the app."),
    ...errorPages,
  },
};
