import { t } from "elysia";
import { jsonResponse, optionalText, type RouteDoc, text } from "../../http/documentation";
import { errorSchema, TokenResponse } from "../../oidc/schemas";

export const DEMO_TAG = {
  name: "Demo",
  description: "Shortcuts for your tests. A real server has none of them.",
};

const login_hint = text("A made-up person's user name or e-mail address.");

export const TokensParameters = t.Object({
  client_id: text("Any native or web client."),
  login_hint,
  scope: optionalText("Space-separated, with `openid`. The default is all that the client is allowed."),
  client_secret: optionalText("Only for a web client that you added yourself."),
});

export const ExpireParameters = t.Object({ token: text("An access token, a refresh token or an ID token.") });

export const EndSessionParameters = t.Object({ login_hint });

const refusal = (description: string, example: string, ...codes: string[]) =>
  jsonResponse(description, errorSchema(["invalid_request", ...codes], example));

const NO_HINT = "The parameter login_hint is missing.";

export const tokens: RouteDoc = {
  id: "getDemoTokens",
  tag: DEMO_TAG.name,
  summary: "Get a made-up person's tokens",
  description: "It runs a whole sign-in, in a session of its own. Access rules and blocks apply as usual.",
  form: TokensParameters,
  responses: {
    200: jsonResponse("The token endpoint's answer.", TokenResponse),
    400: refusal(
      "The client or the person is unknown, or they may not use it.",
      NO_HINT,
      "access_denied",
      "invalid_scope",
    ),
    401: jsonResponse(
      "A web client that you added needs its secret.",
      errorSchema(["invalid_client"], "The client is not registered, or its secret is missing or wrong."),
    ),
  },
};

export const expire: RouteDoc = {
  id: "expireDemoToken",
  tag: DEMO_TAG.name,
  summary: "Make a token expire",
  description:
    "From now on this server treats the access or refresh token as expired. An API that checks a JWT by itself " +
    "cannot know that, so send it `expired_token`.",
  form: ExpireParameters,
  responses: {
    200: jsonResponse(
      "The token has expired.",
      t.Object(
        {
          expired_token: text("The same token or, for a JWT, a signed copy that expired an hour ago."),
        },
        { examples: [{ expired_token: "0hpwk2c7x1s0001Zb4hT9xQe7LwK2mVn5RcY8uJd0PaF3sGi6OoB1tXyHk" }] },
      ),
    ),
    400: refusal("The token is unknown.", "The parameter token is missing."),
  },
};

export const endSession: RouteDoc = {
  id: "endDemoSession",
  tag: DEMO_TAG.name,
  summary: "End a made-up person's sessions",
  description:
    "As when the operator signs them out: all their tokens stop working, and apps with a back-channel logout URI are told.",
  form: EndSessionParameters,
  responses: {
    204: { description: "They are signed out, or never were signed in." },
    400: refusal("The person is unknown.", NO_HINT),
  },
};
