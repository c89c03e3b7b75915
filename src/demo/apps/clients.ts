// The clients that the demo registers: for the apps that it serves, and for a developer's own.
import type { Db } from "../../db/database";
import { refuseProblems } from "../../errors";
import { hashKey } from "../../instance/key-store";
import { type Client, findClient, saveClient } from "../../oidc/clients/client-store";
import { defaultRedirectUri, redirectUriProblem } from "../../oidc/clients/redirect-uri";
import { addApp, type NewClient } from "../../operations/apps/apps";
import type { Operator } from "../../operations/operator";
import { hashSecret, keyedHash, matchesHash } from "../../secrets";
import { SWAGGER_CLIENT_ID, swaggerRedirectUri } from "../../server/swagger/page";
import { hasCustomScheme } from "../../urls";
import type { Address } from "../address";
import { DEMO_PATHS } from "../paths";
import { LICENCE } from "../people/person";
import type { Schools } from "../schools/schools";
import { APP_SCOPES, SERVED_APPS } from "../served-apps";

const MOBILE_CLIENT_ID = "7ueo1swctdtc";
const WEB_CLIENT_ID = "demo-web";

export const checkRedirectUris = (uris: string[]): void =>
  refuseProblems(uris.map((uri) => redirectUriProblem(uri, "native")));

/** Derived, so that a restart prints the same one although only its hash is stored. */
const derivedSecret = (db: Db, id: string) => keyedHash(hashKey(db, "token"), "demo client", id);

/** The secret of one of the demo's own clients. */
export function secretOf(db: Db, { id, secretHash }: Client): string | undefined {
  const secret = derivedSecret(db, id);
  return matchesHash(secret, secretHash) ? secret : undefined;
}

/**
 * Adds the client unless an earlier run did, so that what the developer has changed stays. `addresses` are set
 * past the usual checks, which refuse the demo's own URL when that is plain http to other machines.
 */
async function register(operator: Operator, id: string, app: NewClient, addresses: Partial<Client> = {}) {
  const { db } = operator;
  if (!findClient(db, id)) await addApp(operator, { ...app, client_id: id });
  return db.change(() => {
    const client = { ...(findClient(db, id) as Client), ...addresses };
    if (client.secretHash) client.secretHash = hashSecret(derivedSecret(db, id));
    saveClient(db, client);
    return client;
  });
}

/** `ownUris` are the redirect URIs of the developer's own app. Without any, those of the last run stay. */
export async function registerClients(
  operator: Operator,
  { url, innerUrl }: Address,
  schools: Schools,
  ownUris: string[],
) {
  const licensed = `entitlement=${LICENCE}&school=${schools.demo.entityId}`;
  const access_rules = [licensed, `school=${schools.sample.entityId}`];
  const onlyTeachers = Object.values(schools).map(({ entityId }) => `role=teacher&school=${entityId}`);
  const onlyDemoSchool = { idps: [schools.demo.entityId], access_rules: [licensed] };
  // The scope personal is there for the guardian's children.
  const native = { scopes: APP_SCOPES, withheld_claims: ["personal_identity_number"], access_rules };
  const web: Omit<NewClient, "name"> = { ...native, type: "web", redirect_uris: ["http://localhost"] };

  for (const { id, name, path, isForTeachers } of SERVED_APPS) {
    const home = url + path;
    await register(
      operator,
      id,
      { ...web, name, access_rules: isForTeachers ? onlyTeachers : access_rules },
      {
        redirectUris: [`${home}/callback`],
        postLogoutUris: [home],
        backchannelLogoutUri: `${innerUrl}${path}/signed-out`,
        launchUri: `${home}/launch`,
      },
    );
  }
  await register(
    operator,
    SWAGGER_CLIENT_ID,
    { ...native, name: "Swagger UI" },
    { redirectUris: [swaggerRedirectUri(url), url + DEMO_PATHS.echo] },
  );

  const redirectUris = [...ownUris, defaultRedirectUri(MOBILE_CLIENT_ID)];
  const mobile = (id: string, app: NewClient) =>
    register(
      operator,
      id,
      { ...native, pkce: "optional", redirect_uris: redirectUris, ...app },
      ownUris.length > 0 ? { redirectUris } : {},
    );
  const webUris = ownUris.filter((uri) => !hasCustomScheme(uri));
  const hasWeb = webUris.length > 0 || findClient(operator.db, WEB_CLIENT_ID);
  const ownWeb = webUris.length > 0 ? { redirectUris: webUris } : {};
  return {
    // With one school there is no picker, which scripts that sign this client in rely on.
    native: await mobile(MOBILE_CLIENT_ID, { name: "Demo mobile app", ...onlyDemoSchool }),
    teachers: await mobile("demo-teachers", { name: "Teachers' mobile app", access_rules: onlyTeachers }),
    jwt: await mobile("demo-jwt", {
      name: "Mobile app with JWTs",
      ...onlyDemoSchool,
      access_token_format: "jwt",
      audience: "https://api.example",
    }),
    service: await register(operator, "demo-service", { name: "Demo back end", type: "service" }),
    web: hasWeb
      ? await register(operator, WEB_CLIENT_ID, { ...web, name: "Your web app" }, ownWeb)
      : undefined,
  };
}

export interface Credentials {
  client_id: string;
  client_secret?: string;
}

export function credentialsOf(db: Db, id: string): Credentials {
  const client = findClient(db, id);
  return { client_id: id, client_secret: client && secretOf(db, client) };
}
