import { jsonResponse, type RouteDoc, retryLater, withHeader } from "../http/documentation";
import { providerMetadata } from "./discovery";
import {
  errorSchema,
  Introspection,
  KeySet,
  PresentedToken,
  schemaLike,
  TokenParameters,
  TokenResponse,
  UserInfo,
  UserInfoParameters,
} from "./schemas";

const challenge = (description: string, code: string, example: string) =>
  withHeader(
    jsonResponse(description, errorSchema([code], example)),
    "WWW-Authenticate",
    "The scheme to use.",
  );

const badRequest = (description: string, ...codes: string[]) =>
  jsonResponse(description, errorSchema(["invalid_request", ...codes], "The parameter token is missing."));

const invalidClient = challenge(
  "The client is unknown, or its secret is wrong.",
  "invalid_client",
  "The client is not registered, or its secret is missing or wrong.",
);

const common = {
  413: jsonResponse(
    "The request is too large.",
    errorSchema(["invalid_request"], "The request is larger than 16 KB."),
  ),
  503: retryLater(
    jsonResponse(
      "The server cannot store anything right now. Nothing was used up, so send the same request again.",
      errorSchema(["temporarily_unavailable"], "The server is busy. Try again shortly."),
    ),
  ),
};

export const discovery: RouteDoc = {
  id: "discover",
  tag: "Discovery",
  summary: "Read the server's configuration",
  description: "OpenID Connect libraries read this by themselves once you give them the issuer.",
  responses: {
    200: jsonResponse("What works, and where.", schemaLike(providerMetadata("https://login.school.example"))),
  },
};

export const jwks: RouteDoc = {
  id: "listKeys",
  tag: "Discovery",
  summary: "Get the keys that sign ID tokens and JWT access tokens",
  description: "Fetch them again when a token has a `kid` that you do not know.",
  responses: { 200: jsonResponse("The public keys, newest first.", KeySet) },
};

export const token: RouteDoc = {
  id: "getTokens",
  tag: "Tokens",
  summary: "Exchange a code, refresh, or get a service token",
  description:
    "Each refresh returns a new refresh token. If an answer is lost, send the same request again within " +
    "10 minutes and you get the same refresh token. Any other reuse of a code or refresh token revokes the whole grant.",
  form: TokenParameters,
  security: [null, "clientSecret"],
  responses: {
    200: jsonResponse("The tokens.", TokenResponse),
    400: jsonResponse(
      "The request is refused. After `invalid_grant`, sign the person in again.",
      errorSchema(
        [
          "invalid_grant",
          "invalid_request",
          "invalid_scope",
          "unauthorized_client",
          "unsupported_grant_type",
        ],
        "The refresh token is unknown, revoked or another client's. That is normal after a sign-out. Sign in again.",
      ),
    ),
    401: invalidClient,
    ...common,
  },
};

export const tokenAlias: RouteDoc = {
  ...token,
  id: "getTokensAtAlias",
  summary: "The token endpoint under its second address",
};

export const userInfo: RouteDoc = {
  id: "getUserInfo",
  tag: "Tokens",
  summary: "Get the person's claims",
  description:
    "A claim is there if the app asked for its scope, the operator allows it, and the school sent it. " +
    "Attributes are recognised by OID or by name, in any letter case, and by Microsoft's URIs. `FriendlyName` is ignored.",
  security: ["signIn", "accessToken"],
  responses: {
    200: jsonResponse("The claims as they were at sign-in.", UserInfo),
    401: challenge(
      "There is no valid token.",
      "invalid_token",
      "The access token is unknown, expired or revoked.",
    ),
    403: challenge(
      "The token is not a person's.",
      "insufficient_scope",
      "UserInfo needs a person's token with the openid scope.",
    ),
  },
};

export const userInfoByPost: RouteDoc = {
  ...userInfo,
  id: "getUserInfoByPost",
  summary: `${userInfo.summary}, by POST`,
  form: UserInfoParameters,
  responses: {
    ...userInfo.responses,
    400: jsonResponse(
      "The token was sent in more than one way.",
      errorSchema(["invalid_request"], "Send the token in the header or the body, not both."),
    ),
  },
};

export const introspection: RouteDoc = {
  id: "introspect",
  tag: "Tokens",
  summary: "Check a token from your back end",
  description:
    "RFC 7662, for service clients only. Check `active`, `client_id` and that `token_type` is `Bearer`.",
  form: PresentedToken,
  security: ["clientSecret"],
  responses: {
    200: jsonResponse("Whether the token is active, and if so whose it is.", Introspection),
    400: badRequest("A parameter is missing or repeated."),
    401: invalidClient,
    413: common[413],
  },
};

export const revocation: RouteDoc = {
  id: "revoke",
  tag: "Tokens",
  summary: "Revoke a token",
  description:
    "RFC 7009. A refresh token takes its whole grant with it. The person's session is not ended. " +
    "Unlike in the RFC, a native app may leave out `client_id`.",
  form: PresentedToken,
  security: [null, "clientSecret"],
  responses: {
    200: { description: "The token no longer works, or never did." },
    400: badRequest("A parameter is wrong, or the token is another client's.", "invalid_grant"),
    401: invalidClient,
    ...common,
  },
};
