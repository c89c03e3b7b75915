import { OperatorError, quoted } from "../../../errors";
import type { Client } from "../../../oidc/clients/client-store";
import { PATHS } from "../../../paths";
import { appendQuery, isSecureUrl } from "../../../urls";
import { gitea } from "./gitea";
import { jupyterhub } from "./jupyterhub";
import { moodle } from "./moodle";
import { nextcloud } from "./nextcloud";
import { oauth2Proxy } from "./oauth2-proxy";
import type { Preset, Step } from "./preset";

export const PRESETS = new Map(
  Object.entries({ moodle, nextcloud, gitea, jupyterhub, "oauth2-proxy": oauth2Proxy }),
);

/** Stands in the steps once the secret itself can no longer be shown. */
export const SECRET_PLACEHOLDER = "SECRET";

/** The steps put these in commands and configuration files, where any other character could mean something. */
const PLAIN_ID = /^[\w.-]+$/;
const PLAIN_URL = /^[\w:/.%~[\]-]+$/;

const filled = <T>(template: T, values: Record<string, string>): T =>
  JSON.parse(JSON.stringify(template), (_, text) =>
    typeof text === "string" ? text.replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole) : text,
  );

/** As people type or paste it: perhaps without https://, or with one of the app's pages at the end. */
function baseUrl({ name, exampleUrl, pages }: Preset, typed: string): string {
  const address = typed.includes("://") ? typed : `https://${typed}`;
  if (isSecureUrl(address)) {
    const { origin, pathname, username } = new URL(address);
    const folders = pathname.split("/").filter(Boolean);
    const page = folders.findIndex((folder) => pages.includes(folder));
    const base = [origin, ...(page < 0 ? folders : folders.slice(0, page))].join("/");
    if (!username && !/\s/.test(typed) && PLAIN_URL.test(base)) return base;
  }
  throw new OperatorError(
    `${typed ? `${quoted(typed)} cannot be the address of ${name}.` : `The address of ${name} is missing.`} ` +
      `Give the https address that people open it at, such as ${exampleUrl}.`,
  );
}

interface Chosen {
  preset?: string;
  app_url?: string;
  client_id?: string;
  type?: string;
}

/** What a new app gets from its preset, as the API would take it. */
export function presetSettings({ preset: id, app_url = "", client_id, type = "web" }: Chosen) {
  const preset = PRESETS.get(id ?? "");
  if (!preset) {
    if (!id && !app_url) return {};
    throw new OperatorError(
      `An app's address needs one of these presets: ${[...PRESETS.keys()].join(", ")}.`,
    );
  }
  if (type !== "web") throw new OperatorError(`${preset.name} is a web app. Leave the type out.`);
  if (client_id && !PLAIN_ID.test(client_id)) {
    throw new OperatorError(`The client id of ${preset.name} can have only letters, digits and . _ - in it.`);
  }
  const app = baseUrl(preset, app_url.trim());
  return { type: "web" as const, name: preset.name, ...filled(preset.settings, { app }) };
}

type PresetApp = Pick<Client, "id" | "preset" | "redirectUris" | "postLogoutUris">;

/** Read from the redirect URI, so that it follows when the operator moves the app. */
export function appUrlOf({ preset, redirectUris: [uri] }: PresetApp): string | null {
  const path = PRESETS.get(preset ?? "")?.settings.redirect_uris[0].replace("{app}", "");
  return path && uri?.endsWith(path) ? uri.slice(0, -path.length) : null;
}

export function stepsFor(issuer: string, app: PresetApp, secret = SECRET_PLACEHOLDER): Step[] {
  const logoutAndReturn = appendQuery(issuer + PATHS.logout, {
    client_id: app.id,
    post_logout_redirect_uri: app.postLogoutUris[0],
  });
  return filled(PRESETS.get(app.preset ?? "")?.steps ?? [], {
    issuer,
    issuer_host: new URL(issuer).host,
    client_id: app.id,
    client_secret: secret,
    redirect_uri: app.redirectUris[0] ?? "",
    discovery: issuer + PATHS.discovery,
    authorization: issuer + PATHS.authorization,
    token: issuer + PATHS.token,
    userinfo: issuer + PATHS.userinfo,
    logout: issuer + PATHS.logout,
    logout_and_return: logoutAndReturn,
    logout_and_return_encoded: encodeURIComponent(logoutAndReturn),
  });
}
