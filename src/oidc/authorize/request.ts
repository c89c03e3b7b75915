import type { Static } from "@sinclair/typebox";
import type { Db } from "../../db/database";
import { quoted } from "../../errors";
import { BadRequest } from "../../http/errors";
import { pick, single, words } from "../../http/parameters";
import { hashSecret } from "../../secrets";
import { allowanceOf } from "../clients/allowances";
import { type Client, findClient } from "../clients/client-store";
import { isContextName } from "../clients/clients";
import { hasUnderscoreInScheme, isRegistered, UNDERSCORE_IN_SCHEME } from "../clients/redirect-uri";
import { OAuthError, UntrustedRequest } from "../errors";
import { AuthorizationParameters } from "../schemas";
import { grantedScopes } from "../scopes";
import { readIdTokenHint } from "../tokens/id-token";
import type { NamedClaims } from "../tokens/tables";
import { readClaimsParameter } from "./claims-parameter";
import { type ReturnAddress, usableResponseMode } from "./response";

export const PROMPTS = ["none", "login", "consent", "select_account"] as const;

export interface AuthorizationRequest extends ReturnAddress {
  scopes: string[];
  nonce?: string;
  codeChallenge?: string;
  prompt: (typeof PROMPTS)[number][];
  /** Seconds. */
  maxAge?: number;
  /** Wishes, which the school may ignore. */
  acrValues: string[];
  /** One of these must be met. */
  essentialAcr?: string[];
  /** The school has refused the contexts, and is asked without them. */
  asksNoContext?: boolean;
  namedClaims?: NamedClaims;
  locales: string[];
  /** The school that the app chose. */
  idpHint?: string;
  /** A link chose a school. That school has then seen the sign-in's handle, so no later choice undoes this. */
  isChosenByLink?: boolean;
  /** From login_hint, of which nothing else is kept. */
  loginDomain?: string;
  /** From id_token_hint or claims. A stored request may outlast its person's erasure, so it does not hold their sub. */
  expected?: { subHash: string; idp?: string };
}

type Parameters = Static<typeof AuthorizationParameters>;

/** RFC 6749 §4.1.2.1: until both are known to be registered, errors go to the person and not to the app. */
export function identifyApp(db: Db, parameters: URLSearchParams): { client: Client; address: ReturnAddress } {
  const clientId = single(parameters, "client_id");
  const client = findClient(db, clientId);
  if (!client || client.type === "service") {
    throw new UntrustedRequest(
      "unknown_client",
      `The request's client_id is ${quoted(clientId)}, which is not a registered app. Register the app, ` +
        "or correct the id in the app.",
      { action: "add_app" },
    );
  }
  const redirectUri = single(parameters, "redirect_uri");
  if (redirectUri && hasUnderscoreInScheme(redirectUri)) {
    throw new UntrustedRequest(
      "unknown_redirect_uri",
      `The request's redirect_uri ${quoted(redirectUri)} ${UNDERSCORE_IN_SCHEME}`,
      { action: "update_app", id: client.id, ask: ["redirect_uris"] },
      client.id,
    );
  }
  if (!redirectUri || !isRegistered(redirectUri, client.redirectUris)) {
    throw new UntrustedRequest(
      "unknown_redirect_uri",
      `The request's redirect_uri is ${quoted(redirectUri)}, but ${client.name} has registered ` +
        `${client.redirectUris.join(" and ")}. They must match exactly. Correct the app. Or, if its developer ` +
        "confirms the address, add it beside those. Anyone can send a request with any address.",
      {
        action: "update_app",
        id: client.id,
        values: { redirect_uris: client.redirectUris },
        ask: ["redirect_uris"],
      },
      client.id,
    );
  }
  const responseMode = usableResponseMode(parameters.get("response_mode"), redirectUri);
  return { client, address: { redirectUri, responseMode, state: parameters.get("state") || undefined } };
}

function checkSupported(parameters: URLSearchParams): void {
  for (const name of ["request", "request_uri", "registration"] as const) {
    if (parameters.get(name)) {
      throw new OAuthError(
        `${name}_not_supported`,
        `The ${name} parameter is not supported. Send plain parameters.`,
      );
    }
  }
}

function checkResponseType({ response_type, response_mode, redirect_uri }: Parameters): void {
  if (response_type !== "code") throw new OAuthError("unsupported_response_type", "Use response_type=code.");
  if (response_mode && !usableResponseMode(response_mode, redirect_uri)) {
    throw new OAuthError(
      "invalid_request",
      "response_mode must be query, fragment or form_post. A custom scheme cannot have form_post.",
    );
  }
}

function checkScopes({ scope }: Parameters, client: Client): string[] {
  if (!words(scope).includes("openid")) {
    throw new OAuthError("invalid_scope", "The scope must include openid.");
  }
  return grantedScopes(words(scope), client.scopes);
}

/** RFC 7636 §4.3. The plain method protects nothing from an app that can read the request. */
function checkPkce(
  { code_challenge, code_challenge_method }: Parameters,
  client: Client,
): string | undefined {
  if (!code_challenge && client.requirePkce) {
    throw new OAuthError(
      "invalid_request",
      "This client must use PKCE: send code_challenge and code_challenge_method=S256. For an app that cannot, " +
        "the operator can make PKCE optional.",
      { action: "update_app", id: client.id, ask: ["pkce"] },
    );
  }
  if (!code_challenge && !code_challenge_method) return undefined;
  if (code_challenge_method !== "S256" || !/^[\w-]{43}$/.test(code_challenge ?? "")) {
    throw new OAuthError(
      "invalid_request",
      "Send code_challenge_method=S256, and as code_challenge the verifier's SHA-256 in base64url without padding.",
    );
  }
  return code_challenge;
}

function checkPrompt({ prompt }: Parameters): AuthorizationRequest["prompt"] {
  const values = words(prompt);
  if (values.includes("none") && values.length > 1) {
    throw new OAuthError("invalid_request", "prompt=none cannot be combined with another value.");
  }
  return PROMPTS.filter((known) => values.includes(known));
}

function checkMaxAge({ max_age }: Parameters): number | undefined {
  if (max_age === undefined) return undefined;
  if (!/^\d{1,15}$/.test(max_age)) {
    throw new OAuthError("invalid_request", "max_age must be a number of seconds.");
  }
  return Number(max_age);
}

async function checkExpectedPerson(
  db: Db,
  { id_token_hint }: Parameters,
  sub: string | undefined,
  client: Client,
) {
  if (!id_token_hint) return sub === undefined ? undefined : { subHash: hashSecret(sub) };
  const hint = await readIdTokenHint(db, id_token_hint);
  if (hint?.clientId !== client.id) {
    throw new OAuthError(
      "invalid_request",
      "id_token_hint is not an ID token that this server issued to this client.",
    );
  }
  if (sub !== undefined && sub !== hint.sub) {
    throw new OAuthError("invalid_request", "id_token_hint and the sub in claims name different people.");
  }
  return { subHash: hashSecret(hint.sub), idp: hint.idp };
}

function pickParameters(parameters: URLSearchParams): Parameters {
  try {
    return pick(AuthorizationParameters, parameters);
  } catch (error) {
    throw error instanceof BadRequest ? new OAuthError("invalid_request", error.message) : error;
  }
}

/** OpenID Connect Core §3.1.2.2 */
export async function checkAuthorizationRequest(
  db: Db,
  received: URLSearchParams,
  client: Client,
): Promise<AuthorizationRequest> {
  checkSupported(received);
  const parameters = pickParameters(received);
  checkResponseType(parameters);
  const claims = readClaimsParameter(parameters.claims, allowanceOf(db, client));
  return {
    redirectUri: parameters.redirect_uri,
    responseMode: usableResponseMode(parameters.response_mode, parameters.redirect_uri),
    state: parameters.state,
    nonce: parameters.nonce,
    scopes: checkScopes(parameters, client),
    codeChallenge: checkPkce(parameters, client),
    prompt: checkPrompt(parameters),
    maxAge: checkMaxAge(parameters),
    acrValues: claims.acr?.values ?? words(parameters.acr_values).filter(isContextName),
    essentialAcr: claims.acr?.isEssential ? claims.acr.values : undefined,
    namedClaims: claims.named,
    locales: words(parameters.ui_locales),
    idpHint: parameters.idp_hint,
    loginDomain: parameters.login_hint?.match(/@([^@\s]+)$/)?.[1],
    expected: await checkExpectedPerson(db, parameters, claims.sub, client),
  };
}
