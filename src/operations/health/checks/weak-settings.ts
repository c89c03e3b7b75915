import type { Context } from "../../../context";
import { addAgain } from "../../../federation/add-again";
import { countSchools, type Idp } from "../../../federation/directory-store";
import { schoolName } from "../../../federation/school-name";
import { listSources } from "../../../federation/source-store";
import type { Fix } from "../../../fix";
import { settingsOf } from "../../../instance/settings";
import { type Client, listClients } from "../../../oidc/clients/client-store";
import { isSecureUrl } from "../../../urls";
import { showApp } from "../../apps/apps";
import { asWarning, unmetRules } from "../../schools/unmet-rules";
import { type Issues, warning } from "../findings";

function schoolIssues(context: Context, idp: Idp): Issues {
  const name = schoolName(context, idp);
  const update: Fix = { action: "update_school", id: idp.entityId };
  return [
    idp.settings.allowSha1 &&
      warning(`${name} may sign with SHA-1.`, "Have it use SHA-256, then stop allowing SHA-1.", {
        ...update,
        values: { allow_sha1: false },
      }),
    !isSecureUrl(idp.singleSignOn.location) &&
      warning(`${name} takes passwords without https.`, "Have the school turn on https."),
    idp.source.kind === "federation" &&
      idp.scopes.length + idp.settings.scopes.length === 0 &&
      warning(
        `${name} has no domain, so its user names and roles are kept from apps.`,
        "Confirm its domain with the school, then add it.",
        { ...update, ask: ["domains"] },
      ),
  ];
}

function appIssues(context: Context, client: Client): Issues {
  const update: Fix = { action: "update_app", id: client.id };
  // These are mended at the school, not in the app.
  const unmet = unmetRules(context, client);
  const mayGetPersonalNumber =
    client.scopes.includes("personal") && !client.withheldClaims.includes("personal_identity_number");
  return [
    client.type === "native" &&
      !client.requirePkce &&
      warning(
        `${client.name} may sign in without PKCE, so another app on the device could take its code.`,
        "When the app sends PKCE, require it.",
        { ...update, values: { pkce: "required" } },
      ),
    mayGetPersonalNumber &&
      warning(
        `${client.name} may receive personal identity numbers.`,
        "If it does not need them, take the scope personal away, or withhold that claim.",
        { ...update, ask: ["scopes"] },
      ),
    client.refreshMaxDays > 90 &&
      warning(
        `${client.name} keeps people signed in for ${client.refreshMaxDays} days, also after they leave school.`,
        "Shorten that time.",
        { ...update, values: { refresh_max_days: 30 } },
      ),
    ...unmet.map(({ message, advice, fix }) => warning(`${client.name}: ${message}`, advice, fix)),
    ...showApp(context, client.id)
      .warnings.filter((message) => !unmet.map(asWarning).includes(message))
      .map((message) => warning(`${client.name}: ${message}`, "Correct the app's settings.", update)),
  ];
}

export function settingIssues(context: Context, idps: Idp[]): Issues {
  const { db } = context;
  const settings = settingsOf(db);
  const federations = listSources(db, "federation");
  const withoutDomain = federations.length > 0 && countSchools(db, { withoutScope: true });
  return [
    !settings.contact &&
      warning(
        "No contact address is set. Federations require one, and error pages show it.",
        "Give the e-mail address of whoever runs this server.",
        { action: "change_settings", ask: ["contact"] },
      ),
    settings.trusted_proxies.some((network) => /\/0+$/.test(network)) &&
      warning(
        "Every address is trusted as a proxy, so anyone can dodge the rate limit.",
        "Trust only your reverse proxy's address.",
        { action: "change_settings", ask: ["trusted_proxies"] },
      ),
    ...federations.map(
      ({ name, allowSha1 }) =>
        allowSha1 &&
        warning(
          `${name} and its schools may sign with SHA-1.`,
          "When they no longer need it, add the federation again without allowing SHA-1.",
          addAgain("federation"),
        ),
    ),
    !!withoutDomain &&
      warning(
        `${withoutDomain} federation school(s) declare no domain. They can sign in, but their user names and roles are kept from apps.`,
        "If an app needs those from a school, add that school's domain.",
        { action: "update_school", ask: ["domains"] },
      ),
    ...idps.flatMap((idp) => schoolIssues(context, idp)),
    ...listClients(db).flatMap((client) => appIssues(context, client)),
  ];
}
