// What an authorization request and its client demand of the authentication.
import type { AuthorizationRequest } from "../../oidc/authorize/request";
import type { Client } from "../../oidc/clients/client-store";

export const demandsNewAuthentication = (
  { alwaysAuthenticate }: Pick<Client, "alwaysAuthenticate">,
  { prompt, maxAge }: Pick<AuthorizationRequest, "prompt" | "maxAge">,
): boolean => alwaysAuthenticate || prompt.includes("login") || maxAge === 0;

/** The app's wishes, within what the operator requires of it. */
export function wantedContexts(
  { requiredAcr }: Pick<Client, "requiredAcr">,
  { acrValues }: Pick<AuthorizationRequest, "acrValues">,
): string[] {
  if (requiredAcr.length === 0) return acrValues;
  const both = acrValues.filter((acr) => requiredAcr.includes(acr));
  return both.length > 0 ? both : requiredAcr;
}

export const meets = (contexts: string[], wanted: string[] = []): boolean =>
  wanted.length === 0 || wanted.some((context) => contexts.includes(context));

/** Any app can claim a custom scheme or a loopback port, so the person must see what happens (RFC 8252 §8.6). */
export const cannotProveItsIdentity = (
  { type }: Pick<Client, "type">,
  { redirectUri }: Pick<AuthorizationRequest, "redirectUri">,
): boolean => type === "native" && !/^https:/i.test(redirectUri);

export const withNewLogin = <Request extends AuthorizationRequest>(request: Request): Request => ({
  ...request,
  prompt: [...new Set([...request.prompt, "login" as const])],
});
