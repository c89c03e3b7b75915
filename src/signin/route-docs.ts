import { t } from "elysia";
import { errorPages } from "../browser/step";
import {
  mediaResponse,
  optionalText,
  pageResponse,
  type RouteDoc,
  redirectResponse,
  retryLater,
  text,
} from "../http/documentation";
import { AuthorizationParameters } from "../oidc/schemas";

const signin = text("The handle of the sign-in.");

export const StepParameters = t.Object({ signin });

export const FinishParameters = t.Object({
  signin,
  secret: text("The one-time secret from the assertion consumer."),
});

export const ConfirmParameters = t.Object({
  signin,
  secret: text("From the page that asked."),
  confirm: text("`yes` or `no`."),
});

export const LaunchParameters = t.Object({ idp: optionalText("The entity ID of the school to sign in at.") });

export const SchoolParameters = t.Object({
  signin,
  q: optionalText("Words to search for. Case and accents do not matter."),
  entityID: optionalText("The chosen school."),
});

export const AcsParameters = t.Object({
  SAMLResponse: text("The response in base64, at most 256 KB once decoded."),
  RelayState: optionalText("The value that was sent with the request. Without it the response is not read."),
});

export const authorize: RouteDoc = {
  id: "authorize",
  tag: "Signing in and out",
  summary: "Sign a person in",
  description:
    "Open this in the system browser, never in a web view. *Try it out* works only in the demo. The browser returns to " +
    "`redirect_uri` with `code`, `state` and `iss`, or with `error`, `error_description`, `state` and `iss`.\n\n" +
    "Errors: `access_denied` (the person cancelled or may not use the app), `login_required` and `interaction_required` (after " +
    "`prompt=none`), `invalid_request`, `invalid_scope`, `unsupported_response_type`, `request_not_supported`, " +
    "`request_uri_not_supported`. Unknown parameters are ignored, as are `display`, `resource` and `claims_locales`.",
  query: AuthorizationParameters,
  responses: {
    200: pageResponse(
      "The school picker, a form that goes on to the school, a question to the person, or a page that leads to the app.",
    ),
    303: redirectResponse("On to the school, or back to the app."),
    ...errorPages,
    400: pageResponse("The client or the redirect URI is not registered, so nothing is sent to the app."),
    403: pageResponse(
      "The app is paused, or this person may not use it. The page leads back with `access_denied`.",
    ),
    413: pageResponse("The request, apart from an ID token, is larger than 16 KB."),
    429: retryLater(pageResponse("Too many sign-ins were started from this address.")),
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
    403: pageResponse("The app is paused, or this person may not use it."),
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

export const confirm: RouteDoc = {
  ...step(
    "confirmPerson",
    'Answer "Is this you?"',
    "Nothing is issued before a yes. A no makes the school ask for a password.",
    undefined,
  ),
  form: ConfirmParameters,
};

export const launch: RouteDoc = {
  ...step(
    "launchApp",
    "Open an app from a school's portal",
    "It goes to the app's launch URI with `iss`. The app then starts its own sign-in, which skips the school picker.",
    LaunchParameters,
  ),
  tag: "Signing in and out",
  path: t.Object({ id: text("The app's client id, percent-encoded.") }),
};

export const resume = step(
  "continueToApp",
  "Continue to the app after a pause",
  "Replaces a code that was never used, when the person waited longer than it lasts.",
  StepParameters,
);

export const switchPerson = step(
  "switchPerson",
  "Sign in as someone else",
  "It withdraws any unused code, and makes the school ask for a password.",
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
  description: "The assertion consumer service, by HTTP-POST. An unsolicited response signs nobody in.",
  form: AcsParameters,
  responses: {
    303: redirectResponse("On to the step that finishes the sign-in, or from a portal to the list of apps."),
    413: pageResponse("The form is too large."),
    ...errorPages,
  },
};
