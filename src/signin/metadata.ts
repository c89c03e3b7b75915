import type { Context } from "../context";
import type { Db } from "../db/database";
import { listIdpSettings } from "../federation/directory-store";
import { attributesBehind } from "../identity/access/admission";
import { attributeNamed } from "../identity/attributes";
import { serviceLogo } from "../logos/store";
import { allowancesFor } from "../oidc/clients/allowances";
import { serviceProviderMetadata, type WantedAttribute } from "../saml/sp-metadata";
import { noteFirstHandover } from "./handover/handover";

/** What some app may receive or some access rule needs. Federations release only what is asked for. */
export function requestedAttributes(db: Db): WantedAttribute[] {
  const apps = allowancesFor(db);
  const [claims, conditions] = [apps.flatMap((app) => app.claims), apps.flatMap((app) => app.rules.flat())];
  const schools = listIdpSettings(db);
  const needsRoles =
    claims.some(({ name }) => name === "roles") || conditions.some(({ name }) => name === "role");
  const hasRoleGroups = needsRoles && schools.some(({ roleGroups }) => roleGroups.length > 0);
  const names = [
    ...claims.flatMap(({ from }) => from),
    ...conditions.flatMap(attributesBehind),
    ...(hasRoleGroups ? ["isMemberOf"] : []),
    ...(schools.some(({ assuranceAttribute }) => assuranceAttribute) ? ["eduPersonAssurance"] : []),
  ];
  return [...new Set(names.map((name) => attributeNamed(name) ?? name))].map(
    (name) => attributeNamed(name) ?? { name },
  );
}

export async function metadataResponse(context: Context): Promise<Response> {
  const wanted = requestedAttributes(context.db);
  await noteFirstHandover(context, wanted);
  return new Response(serviceProviderMetadata(context.db, wanted, serviceLogo(context.db)), {
    headers: {
      "content-type": "application/samlmetadata+xml; charset=utf-8",
      "content-disposition": 'inline; filename="appproxy-metadata.xml"',
      "cache-control": "no-cache",
    },
  });
}
