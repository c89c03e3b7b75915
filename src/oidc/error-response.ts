import type { Context } from "../context";
import { BadRequest, RETRY_AFTER } from "../http/errors";
import { reportFault } from "../http/faults";
import { json } from "../http/responses";
import { OAuthError } from "./errors";

const REALM = 'realm="AppProxy"';

/** RFC 6750 §3.1: a request with no token at all gets a challenge with no error code. */
export const missingTokenResponse = (): Response =>
  json(new OAuthError("invalid_token", "Send the access token in an Authorization: Bearer header."), 401, {
    "www-authenticate": `Bearer ${REALM}`,
  });

/** RFC 6749 §5.2 and RFC 6750 §3 */
export function errorResponse(context: Context, error: unknown): Response {
  if (error instanceof BadRequest) {
    return json(new OAuthError("invalid_request", error.message), error.status);
  }
  if (!(error instanceof OAuthError)) {
    const { reference, isTemporary } = reportFault(context, error);
    return isTemporary
      ? json(
          new OAuthError("temporarily_unavailable", `Try again shortly. Reference ${reference}.`),
          503,
          RETRY_AFTER,
        )
      : json(new OAuthError("server_error", `Give the operator the reference ${reference}.`), 500);
  }
  if (error.code === "invalid_client") return json(error, 401, { "www-authenticate": `Basic ${REALM}` });
  if (error.code !== "invalid_token" && error.code !== "insufficient_scope") return json(error, 400);
  return json(error, error.code === "invalid_token" ? 401 : 403, {
    "www-authenticate": `Bearer ${REALM}, error="${error.code}", error_description="${error.message}"`,
  });
}
