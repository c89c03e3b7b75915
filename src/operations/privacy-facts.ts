// What the privacy page says comes from the same settings that sign-ins follow.

import { ROW_LIFE } from "../browser/holder";
import type { Context } from "../context";
import type { Db } from "../db/database";
import { ruleNeeds } from "../identity/access/keeping";
import { settingsOf } from "../instance/settings";
import { allowanceOf } from "../oidc/clients/allowances";
import { type Client, listClients } from "../oidc/clients/client-store";
import { sectorOf } from "../oidc/clients/clients";
import { mayIntrospect } from "../oidc/tokens/token-use";
import type { AppFacts, PrivacyFacts } from "../pages/privacy/statement";
import { MISMATCH_LIFE } from "../people/recognise";
import { aliasLife } from "../sessions/sessions";
import { DAY } from "../time";
import { backupKeyOf } from "./backups/store";

const namesOf = (clients: Client[]) => clients.map(({ name }) => name);

function factsOf(db: Db, app: Client, apps: Client[], services: Client[]): AppFacts {
  const { claims, groupPatterns } = allowanceOf(db, app);
  const lacks = (claim: string) => !claims.some(({ name }) => name === claim);
  return {
    name: app.name,
    claims,
    getsSomeGroups: groupPatterns.length > 0,
    getsStandIns: app.standIns && (lacks("email") || lacks("preferred_username")),
    sameSubAs: namesOf(apps.filter((other) => other !== app && sectorOf(other) === sectorOf(app))),
    readers: namesOf(services.filter((service) => mayIntrospect(service, app.id))),
    days: app.refreshMaxDays,
    outlastsSignOut: app.scopes.includes("offline_access"),
  };
}

export function privacyFacts(context: Context): PrivacyFacts {
  const { db } = context;
  const { apps = [], services = [] } = Object.groupBy(
    listClients(db).toSorted((a, b) => a.name.localeCompare(b.name, "sv")),
    ({ type }) => (type === "service" ? "services" : "apps"),
  );
  return {
    settings: settingsOf(db),
    apps: apps.map((app) => factsOf(db, app, apps, services)),
    hasRules: apps.some((app) => ruleNeeds(allowanceOf(db, app)).length > 0),
    browserDays: ROW_LIFE / DAY,
    // An alias is given another life if its person still has a browser when it is due.
    aliasDays: Math.ceil((ROW_LIFE + aliasLife(context)) / DAY),
    mismatchDays: MISMATCH_LIFE / DAY,
    encryptsBackups: backupKeyOf(db) !== null,
  };
}
