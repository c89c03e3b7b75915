// Links for school portals, which cannot start a sign-in themselves (OpenID Connect Core §4).

import { Problem } from "../browser/problem";
import { COOKIES, type Visit } from "../browser/visit";
import { quoted } from "../errors";
import { idInPath, pick, readQuery } from "../http/parameters";
import { type Client, findClient } from "../oidc/clients/client-store";
import { handOff } from "../pages/hand-off";
import { PATHS } from "../paths";
import { MINUTE } from "../time";
import { appendQuery } from "../urls";
import { requireIdp, usableIdp } from "./pending";
import { LaunchParameters } from "./route-docs";

/** Time enough to press the app's own sign-in button. */
const LAUNCH_LIFE = 10 * MINUTE;

export const LAUNCH_ROUTE = `${PATHS.launch}/:id`;

export function launch(visit: Visit): Response {
  const { services, settings, cookies } = visit;
  const id = idInPath(visit.request, LAUNCH_ROUTE);
  const client = findClient(services.db, id);
  visit.concerning = { clientId: client?.id };
  if (!client?.launchUri) {
    throw new Problem(
      "unknown_client",
      `A launch link names ${quoted(id)}, which is not an app with a launch URI.`,
      {
        code: "unknown_launch",
        fix: client ? { action: "update_app", id, ask: ["launch_uri"] } : { action: "list_apps" },
      },
    );
  }
  if (client.paused)
    throw new Problem("paused", `Someone tried ${client.name}, which is paused.`, { code: "app_paused" });

  const { idp } = pick(LaunchParameters, readQuery(visit.request));
  if (idp) cookies.set(COOKIES.launch, `${requireIdp(services, client, idp).entityId}\n${id}`, LAUNCH_LIFE);
  else cookies.clear(COOKIES.launch);
  const url = appendQuery(client.launchUri, { iss: settings.url });
  return handOff(visit, "oneMoment", { app: client.name, url });
}

/** The school of the link that led to this app. It counts as an `idp_hint` for the app's next sign-in. */
export function launchedSchool({ cookies, services }: Visit, client: Client): string | undefined {
  const [idp, clientId] = cookies.get(COOKIES.launch)?.split("\n") ?? [];
  return clientId === client.id ? usableIdp(services, client, idp)?.entityId : undefined;
}
