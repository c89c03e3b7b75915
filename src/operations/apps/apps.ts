import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError, quoted, refuseProblems } from "../../errors";
import { parseRule } from "../../identity/access/rules";
import { describeAccess } from "../../identity/access/sentences";
import { settingsOf } from "../../instance/settings";
import {
  type Client,
  deleteClient,
  findClient,
  listClients,
  saveClient,
} from "../../oidc/clients/client-store";
import { clientProblems, sectorOf } from "../../oidc/clients/clients";
import { workingOldSecrets } from "../../oidc/clients/old-secret-store";
import { deleteGrantsOutside } from "../../oidc/tokens/grant-store";
import { CONFIRM_SUB_CHANGE } from "../../people/sub-change";
import { hashSecret, newSecret, randomText } from "../../secrets";
import { launchUrlOf } from "../../signin/launch-links";
import { isoTime, isoTimeOrNull } from "../../time";
import { defaultValues, shownValues, storedChanges } from "../declared/setting";
import { given, type Operator, recordChange, tidyList } from "../operator";
import { appUrlOf, presetSettings, stepsFor } from "./presets/presets";
import type * as schemas from "./schemas";
import { schoolNamer } from "./school-names";
import { APP_SETTINGS, type AppIdentity } from "./settings";
import { consequencesOf, warningsFor } from "./warnings";

export type ClientView = Static<typeof schemas.ClientView>;
export type ClientChanges = Static<typeof schemas.ClientChanges>;
export type NewClient = Static<typeof schemas.NewClient>;

function oldSecretOf({ db, clock }: Context, id: string): ClientView["old_secret"] {
  const working = workingOldSecrets(db, id, clock());
  if (working.length === 0) return null;
  return {
    expires: isoTime(Math.max(...working.map(({ expiresAt }) => expiresAt))),
    last_used: isoTimeOrNull(Math.max(...working.map(({ lastUsedAt }) => lastUsedAt ?? 0)) || null),
  };
}

export const viewOf = (context: Context, client: Client, secret?: string): ClientView => ({
  client_id: client.id,
  client_secret: secret,
  old_secret: oldSecretOf(context, client.id),
  type: client.type,
  issuer: settingsOf(context.db).url,
  ...shownValues(APP_SETTINGS, client),
  access: describeAccess(client.accessRules.map(parseRule), schoolNamer(context)),
  launch_url: client.launchUri && launchUrlOf(context.db, client.id),
  preset: client.preset,
  app_url: appUrlOf(client),
  setup: stepsFor(settingsOf(context.db).url, client, secret),
  warnings: warningsFor(context, client),
});

const withChanges = (client: Client, changes: ClientChanges): Client => ({
  ...client,
  ...storedChanges<Client, AppIdentity>(APP_SETTINGS, changes, client),
});

export function requireClient({ db }: Context, id: string): Client {
  const client = findClient(db, id);
  if (client) return client;
  throw new OperatorError(`There is no app with the id ${quoted(id)}.`, "not_found", { action: "list_apps" });
}

/** An app's name is easier to type than its id. What names no app is left as it is. */
export function appIdFor({ db }: Context, typed: string): string {
  if (findClient(db, typed)) return typed;
  const plain = (name: string) => name.trim().normalize().toLowerCase();
  const ids = listClients(db).flatMap(({ id, name }) => (plain(name) === plain(typed) ? [id] : []));
  if (ids.length < 2) return ids[0] ?? typed;
  throw new OperatorError(
    `Several apps are named ${quoted(typed)}. Give the id of the one you mean: ${ids.join(", ")}.`,
    "conflict",
    { action: "list_apps" },
  );
}

export const listApps = (context: Context): ClientView[] =>
  listClients(context.db).map((client) => viewOf(context, client));

export const showApp = (context: Context, id: string): ClientView =>
  viewOf(context, requireClient(context, id));

export async function addApp(operator: Operator, chosen: NewClient): Promise<ClientView> {
  const input: NewClient = { ...presetSettings(chosen), ...given(chosen) };
  const { type = "native" } = input;
  const id = input.client_id?.trim() || randomText(12);
  const secret = type === "native" ? undefined : newSecret();
  const identity = { id, type };
  const blank = {
    ...storedChanges(APP_SETTINGS, defaultValues(APP_SETTINGS, identity), identity),
    ...identity,
    secretHash: secret ? hashSecret(secret) : null,
    preset: input.preset ?? null,
    createdAt: operator.clock(),
  } as Client;
  const redirect_uris = tidyList(input.redirect_uris)?.length ? input.redirect_uris : undefined;
  return operator.db.change(() => {
    const client = withChanges(blank, { ...input, redirect_uris });
    refuseProblems(clientProblems(operator.db, client));
    if (findClient(operator.db, id)) {
      throw new OperatorError(
        `An app with the id ${quoted(id)} is already registered. Update it, or choose another id.`,
        "conflict",
        { action: "list_apps" },
      );
    }
    saveClient(operator.db, client);
    recordChange(operator, "client_added", `Registered ${client.name} as a ${type} client.`, {
      clientId: id,
    });
    return viewOf(operator, client, secret);
  });
}

/** They name roles, grades and groups, which no event may hold. */
const UNRECORDED = ["access_rules", "group_patterns"];

function recordUpdate(operator: Operator, before: Client, after: Client): void {
  const old: Record<string, unknown> = shownValues(APP_SETTINGS, before);
  const changed = Object.entries(shownValues(APP_SETTINGS, after))
    .filter(([field, value]) => !Bun.deepEquals(old[field], value))
    .map(([field, value]) => (UNRECORDED.includes(field) ? field : `${field} to ${JSON.stringify(value)}`));
  if (changed.length === 0) return;
  recordChange(operator, "client_updated", `Changed ${after.name}: ${changed.join(", ")}.`, {
    clientId: after.id,
  });
}

/** `changesTo` runs inside the write, so nobody else's change can come between reading and saving. */
export function changeApp(
  operator: Operator,
  id: string,
  changesTo: (client: Client) => ClientChanges,
): Promise<ClientView> {
  return operator.db.change(() => {
    const before = requireClient(operator, id);
    const changes = changesTo(before);
    const client = withChanges(before, changes);
    // What an earlier version accepted must not stand in the way of another change, such as a pause.
    const known = clientProblems(operator.db, before);
    refuseProblems(clientProblems(operator.db, client).filter((problem) => !known.includes(problem)));
    if (sectorOf(client) !== sectorOf(before) && !changes.confirm_sub_change) {
      throw new OperatorError(
        "A new sector gives everyone a new sub in this app, so it will no longer recognise anyone. " +
          "If you mean that, confirm it.",
        "conflict",
        CONFIRM_SUB_CHANGE,
      );
    }
    saveClient(operator.db, client);
    if (client.idps.length > 0) deleteGrantsOutside(operator.db, id, client.idps);
    recordUpdate(operator, before, client);
    const updated = viewOf(operator, client);
    return { ...updated, warnings: [...updated.warnings, ...consequencesOf(operator, before, client)] };
  });
}

export const updateApp = (operator: Operator, id: string, changes: ClientChanges): Promise<ClientView> =>
  changeApp(operator, id, () => changes);

export function removeApp(operator: Operator, id: string): Promise<{ message: string }> {
  return operator.db.change(() => {
    const message = `Removed ${requireClient(operator, id).name}. Its tokens no longer work.`;
    deleteClient(operator.db, id);
    recordChange(operator, "client_removed", message, { clientId: id });
    return { message };
  });
}
