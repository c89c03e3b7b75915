import { t } from "elysia";
import { errorPages } from "../browser/step";
import { optionalText, pageResponse, type RouteDoc, redirectResponse } from "../http/documentation";
import { LogoutParameters } from "../oidc/schemas";

export const SloParameters = t.Object({
  SAMLRequest: optionalText("A signed LogoutRequest."),
  SAMLResponse: optionalText("A signed LogoutResponse."),
  RelayState: optionalText("Returned unchanged with the answer."),
  SigAlg: optionalText("With HTTP-Redirect: the signature algorithm."),
  Signature: optionalText("With HTTP-Redirect: the signature."),
});

export const logout: RouteDoc = {
  id: "signOut",
  tag: "Signing in and out",
  summary: "Sign a person out",
  description:
    "Open this in the system browser. It ends the session and its tokens in every app, but for those with " +
    "`offline_access`, and then signs the person out at their school if it supports that. The ID token is " +
    "enough: no cookie is needed. A prefetch gets 503, and signs nobody out.",
  query: LogoutParameters,
  responses: {
    200: pageResponse("A question, a confirmation, or a warning that the school's own session may remain."),
    303: redirectResponse("On to the school, or back to the app."),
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
