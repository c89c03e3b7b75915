import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { words } from "../../http/parameters";
import { inSeconds } from "../../time";
import type { Client } from "../clients/client-store";
import { OAuthError } from "../errors";
import type { TokenParameters, TokenResponse } from "../schemas";
import { redeemCode } from "./codes";
import { signIdToken } from "./id-token";
import { jwtLife, signAccessToken } from "./jwt-access-token";
import { refresh } from "./refresh";
import { accessTokenLife, type Issued, issueServiceToken, NotAdmitted } from "./tokens";

type Parameters = Static<typeof TokenParameters>;

export const GRANT_TYPES = ["authorization_code", "refresh_token", "client_credentials"];

function required(parameters: Parameters, name: keyof Parameters): string {
  const value = parameters[name];
  if (!value) throw new OAuthError("invalid_request", `The parameter ${name} is missing.`);
  return value;
}

function checkGrantType({ grant_type }: Parameters, client: Client): void {
  if (!GRANT_TYPES.includes(grant_type)) {
    throw new OAuthError("unsupported_grant_type", `grant_type must be one of ${GRANT_TYPES.join(", ")}.`);
  }
  if ((grant_type === "client_credentials") !== (client.type === "service")) {
    throw new OAuthError(
      "unauthorized_client",
      `A ${client.type} client cannot use the ${grant_type} grant.`,
    );
  }
}

export function checkServiceNotPaused({ type, paused }: Client): void {
  if (type === "service" && paused)
    throw new NotAdmitted("unauthorized_client", "The operator has paused this client.");
}

function issue(context: Context, parameters: Parameters, client: Client): Issued | OAuthError {
  if (parameters.grant_type === "client_credentials") return issueServiceToken(context, client);
  if (parameters.grant_type === "refresh_token") {
    const refreshToken = required(parameters, "refresh_token");
    return refresh(context, { refreshToken, scopes: words(parameters.scope) }, client);
  }
  const code = required(parameters, "code");
  const redirectUri = required(parameters, "redirect_uri");
  return redeemCode(context, { code, redirectUri, codeVerifier: parameters.code_verifier }, client);
}

/** RFC 6749 §5.1 */
export async function answerTokenRequest(
  context: Context,
  parameters: Parameters,
  client: Client,
): Promise<Static<typeof TokenResponse>> {
  checkGrantType(parameters, client);
  checkServiceNotPaused(client);
  const issued = await context.db.write(() => issue(context, parameters, client));
  if (issued instanceof OAuthError) throw issued;
  const isJwt = client.accessTokenFormat === "jwt";
  if (isJwt) issued.accessToken = await signAccessToken(context, client, issued);
  return {
    access_token: issued.accessToken,
    token_type: "Bearer",
    expires_in: inSeconds(isJwt ? jwtLife(context) : accessTokenLife(context)),
    scope: issued.stored.scope,
    refresh_token: issued.refreshToken,
    id_token: words(issued.stored.scope).includes("openid")
      ? await signIdToken(context, client, issued)
      : undefined,
  };
}
