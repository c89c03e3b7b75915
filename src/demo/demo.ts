import { Elysia } from "elysia";
import type { Db } from "../db/database";
import { firstDemoUrl } from "../instance/demo-mark";
import { settingsOf } from "../instance/settings";
import { inertJson, type Log } from "../log";
import type { Client } from "../oidc/clients/client-store";
import { createAdminLink } from "../operations/admins/access";
import type { Operator } from "../operations/operator";
import { addSchool } from "../operations/schools/schools";
import { PATHS } from "../paths";
import { startServer } from "../server/server";
import { launchUrlOf } from "../signin/launch-links";
import { appendQuery } from "../urls";
import { claimAddress, type WantedAddress } from "./address";
import { checkRedirectUris, credentialsOf, registerClients } from "./apps/clients";
import { appRoutes } from "./apps/routes";
import { closedConsole } from "./closed-console";
import { openDemoData } from "./data";
import { failureRoutes } from "./failures";
import { FAILURES } from "./frame";
import { readPeopleFile } from "./people/file";
import { fullName } from "./people/person";
import { playgroundAt, playgroundRoutes } from "./playground";
import { schoolMetadata } from "./schools/messages";
import { schoolRoutes } from "./schools/routes";
import { accountsAt, makeSchools } from "./schools/schools";
import { DEMO_APP, SERVED_APPS, TEACHERS_APP } from "./served-apps";
import { shortcutRoutes } from "./shortcuts/routes";

export interface DemoOptions extends WantedAddress {
  /** Without it the data is thrown away. */
  data?: string;
  people?: string;
  redirectUri?: string[];
}

const OPEN_TO_OTHERS =
  "Other machines can reach this demo, and anyone who does can sign in as anyone. Use made-up people only, and " +
  "let no real app trust it. Only the printed link opens its console.";

/** Only what went wrong, with its reference code, so that the instructions stay on the screen. */
const problemLog: Log = (level, event, fields) => {
  if (level !== "info") console.error(inertJson({ level, event, ...fields }));
};

const forLibrary = (db: Db, { id, redirectUris }: Client) => ({
  ...credentialsOf(db, id),
  redirect_uri: redirectUris[0],
});

export type DemoDetails = Awaited<ReturnType<typeof startDemo>>["details"];

export async function startDemo(options: DemoOptions) {
  const { redirectUri: ownUris = [] } = options;
  checkRedirectUris(ownUris);
  const own = options.people === undefined ? undefined : readPeopleFile(options.people);
  const address = claimAddress(options);
  const { url, host, port } = address;
  const { db, folder } = await openDemoData(options.data, url);
  const context = { db, clock: Date.now, log: problemLog };
  const operator: Operator = { ...context, actor: "demo" };

  const extraRoutes = new Elysia();
  if (address.isOpen) extraRoutes.use(closedConsole(context, url));
  const schools = await makeSchools(url, firstDemoUrl(db) ?? url, own?.people ?? []);
  for (const school of Object.values(schools)) {
    const changes = { roles: school.roles, confirm_same_school: true };
    await addSchool(operator, Buffer.from(schoolMetadata(school)), changes);
    extraRoutes.use(schoolRoutes(school, { settings: settingsOf(db) }));
  }
  const { native, teachers, jwt, service, web } = await registerClients(operator, address, schools, ownUris);
  for (const app of SERVED_APPS) {
    extraRoutes.use(appRoutes(address, app, credentialsOf(db, app.id), credentialsOf(db, service.id)));
  }
  extraRoutes
    .use(failureRoutes(context, url))
    .use(shortcutRoutes(operator, address, schools))
    .use(playgroundRoutes(url));

  const details = {
    issuer: url,
    host,
    port,
    warning: address.isOpen ? OPEN_TO_OTHERS : undefined,
    demo_app: url + DEMO_APP.path,
    teachers_app: url + TEACHERS_APP.path,
    launch_link: appendQuery(launchUrlOf(db, DEMO_APP.id), { idp: schools.sample.entityId }),
    failures: url + FAILURES.path,
    swagger: url + PATHS.swagger,
    console: (await createAdminLink(operator)).url,
    data: folder,
    keeps_data: options.data !== undefined,
    native_client: forLibrary(db, native),
    teachers_client: forLibrary(db, teachers),
    jwt_client: { ...forLibrary(db, jwt), audience: jwt.audience },
    web_client: web && forLibrary(db, web),
    service_client: forLibrary(db, service),
    unread_fields: own?.unread,
    people: accountsAt(schools).map(({ person, school }) => ({
      login_hint: person.user,
      name: fullName(person),
      school: school.name.en,
      about: person.about,
    })),
  };
  address.release();
  const playground = playgroundAt(url, native, credentialsOf(db, service.id));
  const server = startServer(context, { host, port, extraRoutes, playground, showsCauses: true });
  return { details, stop: () => server.stop().then(() => db.close()) };
}
