import { quoted } from "../../errors";
import { hasCustomScheme, isSecureUrl } from "../../urls";
import type { Client } from "./client-store";

const LOOPBACK_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost))(?::(\d{1,5}))?(?=$|[/?])/;

const withoutLoopbackPort = (uri: string) =>
  uri.replace(LOOPBACK_PORT, (whole, origin, port = 0) => (Number(port) <= 65535 ? origin : whole));

/** Exact, but for the port of a loopback URI, which a desktop app learns only at run time (RFC 8252 §7.3). */
export const isRegistered = (uri: string, registered: readonly string[]): boolean =>
  registered.some((candidate) => withoutLoopbackPort(candidate) === withoutLoopbackPort(uri));

/** What apps written for Skolfederation's hosted AppProxy use. */
export const defaultRedirectUri = (clientId: string): string => `se.skolfederation.${clientId}://localhost`;

/** Only an id that can be part of a URI scheme has one. */
export const hasDefaultRedirectUri = (clientId: string): boolean => /^[a-z0-9.+-]+$/i.test(clientId);

/** Schemes that the browser acts on itself, so that no app would get the answer. */
const BROWSER_SCHEMES = /^(javascript|vbscript|data|blob|file|filesystem|about|view-source|ftp|wss?):/i;

/** "localhost:3000/cb" is a valid URI, but its scheme would be "localhost". */
const HOST_AND_PORT = /^[^:/]+:\d{1,5}($|[/?])/;
const MISSPELT_HTTP = /^(?!https?:\/\/[^/])(h+t+p+s*|ht+sp|t+ps?):/i;
const SECOND_ADDRESS = /^[^?]*[,;](localhost|[\w-]+(\.[\w-]+)+)($|[:/])|[\s,;]https?:\/\//i;

/** An Android package name may have one, and developers use that name as their scheme. */
export const hasUnderscoreInScheme = (uri: string): boolean =>
  /^[a-z][\w+.-]*:/i.test(uri) && /^[^:]*_/.test(uri);

export const UNDERSCORE_IN_SCHEME =
  "has an underscore in its scheme, the part before the colon, so no browser would open the app. Its " +
  "developer must choose a scheme without one, with a hyphen for example.";

/** What no address of an app may be. */
function addressFault(uri: string): string | undefined {
  if (HOST_AND_PORT.test(uri) || MISSPELT_HTTP.test(uri)) {
    return "must begin with https:// (or http:// for localhost).";
  }
  if (SECOND_ADDRESS.test(uri)) return "looks like several addresses. Give each one by itself, in full.";
  if (hasUnderscoreInScheme(uri)) return UNDERSCORE_IN_SCHEME;
  if (!/^[a-z][a-z0-9+.-]*:[!-~]{1,2000}$/i.test(uri) || !URL.canParse(uri) || /["<>\\]/.test(uri)) {
    return "is not a full URI, such as https://app.example/callback or com.example.app:/callback.";
  }
  if (uri.includes("#")) return "has a # part, which OAuth forbids. Remove it.";
  if (uri.includes("*")) return "has a wildcard. Register each address in full.";
  if (BROWSER_SCHEMES.test(uri)) return "has a scheme that no app can receive. Use https or the app's own.";
  return hasCustomScheme(uri) || isSecureUrl(uri)
    ? undefined
    : "must use https (http is allowed only for localhost).";
}

/** For an address that the person is sent to. `what` names it in the message. */
export function redirectUriProblem(uri: string, type: Client["type"], what = "address"): string | undefined {
  const isForbidden = hasCustomScheme(uri) && type !== "native";
  const fault =
    addressFault(uri) ?? (isForbidden ? "has a custom scheme, which only a native app can use." : undefined);
  return fault && `The ${what} ${quoted(uri)} ${fault}`;
}

/** For an address that is opened unseen, so that it cannot be an app's own scheme. */
export function webUriProblem(uri: string, what: string): string | undefined {
  const fault = addressFault(uri) ?? (hasCustomScheme(uri) ? "must be an https address." : undefined);
  return fault && `The ${what} ${quoted(uri)} ${fault}`;
}

/** A web view inside a native app has an origin of its own kind, such as Capacitor's capacitor://localhost. */
export function originProblem(origin: string, type: Client["type"]): string | undefined {
  if (/^[a-z][a-z0-9+.-]*:\/\/[a-z0-9.-]+(:\d{1,5})?$/.test(origin) && hasCustomScheme(origin)) {
    return redirectUriProblem(origin, type, "origin");
  }
  if (isSecureUrl(origin) && new URL(origin).origin === origin) return undefined;
  return `${quoted(origin)} is not an origin. Write it like https://app.example or capacitor://localhost, with no path.`;
}
