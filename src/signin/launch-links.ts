import type { Db } from "../db/database";
import { publicUrlOf } from "../instance/settings";
import { logoUrlOf } from "../logos/store";
import { listClients } from "../oidc/clients/client-store";
import { PATHS } from "../paths";

export const launchUrlOf = (db: Db, clientId: string): string =>
  publicUrlOf(db, `${PATHS.launch}/${encodeURIComponent(clientId)}`);

export const launchableApps = (db: Db) =>
  listClients(db)
    .filter(({ launchUri, paused }) => launchUri && !paused)
    .map(({ id, name }) => ({ id, name, url: launchUrlOf(db, id), logo: logoUrlOf(db, id) }));
