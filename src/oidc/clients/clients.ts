import type { Db } from "../../db/database";
import { quoted } from "../../errors";
import { unknownGradesIn } from "../../identity/access/rules";
import type { ClaimDefinition } from "../../identity/claims";
import { claimCatalog } from "../../own-claims/store";
import { knownScopes } from "../scopes";
import { type Client, listClients } from "./client-store";
import { hasDefaultRedirectUri, originProblem, redirectUriProblem, webUriProblem } from "./redirect-uri";

const MAX_REFRESH_DAYS = 400;

/** Never the redirect host, which is localhost for every native app. */
export const sectorOf = (client: Client): string => client.sector ?? client.id;

export const mayUseIdp = (client: Pick<Client, "idps">, idp: string): boolean =>
  client.idps.length === 0 || client.idps.includes(idp);

const isLine = (text: string) => /^[^\p{Cc}]{1,200}$/u.test(text) && text.trim() !== "";

const isDays = (days: number) => Number.isInteger(days) && days >= 1 && days <= MAX_REFRESH_DAYS;

function releaseProblems(client: Client, catalog: readonly ClaimDefinition[]) {
  const scopes = knownScopes(catalog);
  const claims = catalog.map(({ name }) => name);
  return [
    ...client.scopes
      .filter((scope) => !scopes.includes(scope))
      .map((scope) => `There is no scope ${quoted(scope)}. The scopes are: ${scopes.join(" ")}.`),
    ...client.withheldClaims
      .filter((claim) => !claims.includes(claim))
      .map(
        (claim) => `${quoted(claim)} is not a claim that can be withheld. These are: ${claims.join(" ")}.`,
      ),
    ...client.accessRules.flatMap(unknownGradesIn),
    ...client.groupPatterns
      .filter((pattern) => !/^[^\p{Cc}]{1,1024}$/u.test(pattern))
      .map((pattern) => `The group ${quoted(pattern)} must be one line of at most 1024 characters.`),
  ];
}

const NO_DEFAULT_URI =
  " There is no default, since its id has a character that a scheme cannot, such as an underscore.";

function appProblems(client: Client) {
  const lacksDefault = client.type === "native" && !hasDefaultRedirectUri(client.id);
  const { backchannelLogoutUri: backchannel, frontchannelLogoutUri: frontchannel, launchUri } = client;
  return [
    client.redirectUris.length === 0 &&
      `The app needs a redirect URI. Its developer can tell you which.${lacksDefault ? NO_DEFAULT_URI : ""}`,
    ...[...client.redirectUris, ...client.postLogoutUris].map((uri) => redirectUriProblem(uri, client.type)),
    backchannel !== null && client.type !== "web" && "Only a web client can have a back-channel logout URI.",
    backchannel !== null && webUriProblem(backchannel, "back-channel logout URI"),
    frontchannel !== null && webUriProblem(frontchannel, "front-channel logout URI"),
    launchUri !== null && redirectUriProblem(launchUri, client.type, "launch URI"),
    ...client.origins.map((origin) => originProblem(origin, client.type)),
    ...client.requiredAcr
      .filter((acr) => !isContextName(acr))
      .map((acr) => `The authentication context ${quoted(acr)} must be a URI, as the IdP writes it.`),
    client.introspects.length > 0 && "Only a service client can introspect tokens. Register one for that.",
  ];
}

function serviceProblems(client: Client) {
  const appSettings = [
    client.redirectUris,
    client.postLogoutUris,
    client.origins,
    client.scopes,
    client.idps,
    client.requiredAcr,
    client.accessRules,
    client.groupPatterns,
    client.withheldClaims,
  ];
  const addresses = [client.backchannelLogoutUri, client.frontchannelLogoutUri, client.launchUri];
  return [
    (appSettings.some((list) => list.length > 0) || addresses.some(Boolean)) &&
      "A service client signs nobody in, so it takes no redirect URI, scope, school or other sign-in setting.",
  ];
}

/** SAML names an authentication context by URI. */
export const isContextName = (text: string): boolean => /^[a-z][a-z0-9+.-]*:[!-~]{1,500}$/i.test(text);

/** An ID token's `aud` is a client id. An API that had one as its audience might take ID tokens for access tokens. */
function audienceProblems({ id, accessTokenFormat, audience }: Client, clients: readonly Client[]) {
  const isClientId = audience === id || clients.some((other) => other.id === audience);
  return [
    accessTokenFormat === "jwt" &&
      audience === null &&
      "JWT access tokens need an audience: the address of the API that checks them, such as https://api.example.",
    isClientId
      ? `The audience ${quoted(audience)} is a client id, so the API could mistake an ID token for an access token. Give the API's own address.`
      : audience !== null &&
        !/^[a-z][a-z0-9+.-]*:[!$-~]{1,500}$/i.test(audience) &&
        `The audience ${quoted(audience)} must be one URI without a # part, such as https://api.example.`,
    clients.some((other) => other.id !== id && other.audience === id) &&
      `The client id ${quoted(id)} is the audience of another app's access tokens. Choose another id.`,
  ];
}

export function clientProblems(db: Db, client: Client): string[] {
  return [
    // RFC 6749 Appendix A.1
    !/^[ -~]{1,200}$/.test(client.id) && "The client id must be 1 to 200 printable ASCII characters.",
    !isLine(client.name) && "The app needs a name of at most 200 characters. Pupils will see it.",
    client.sector !== null &&
      !isLine(client.sector) &&
      "The sector must be a name of at most 200 characters.",
    !(isDays(client.refreshIdleDays) && isDays(client.refreshMaxDays)) &&
      `Refresh token lives must be whole days from 1 to ${MAX_REFRESH_DAYS}.`,
    ...(client.type === "service"
      ? serviceProblems(client)
      : [...appProblems(client), ...releaseProblems(client, claimCatalog(db))]),
    ...audienceProblems(client, listClients(db)),
  ].filter((problem) => typeof problem === "string");
}
