import type { Context } from "../../context";
import { OperatorError } from "../../errors";
import { settingsOf } from "../../instance/settings";
import { deleteLogo, type LogoOwner, logoUrlOf, saveLogo } from "../../logos/store";
import { listClients } from "../../oidc/clients/client-store";
import { showApp } from "../apps/apps";
import { type Operator, recordChange } from "../operator";
import { redrawn } from "./picture";
import type { LogoView } from "./schemas";

function nameOf(context: Context, owner: LogoOwner): string {
  if (owner === null) return settingsOf(context.db).name;
  const { name, type } = showApp(context, owner);
  if (type === "service")
    throw new OperatorError(`${name} only checks tokens, so no page would show its logo.`);
  return name;
}

export const showLogo = (context: Context, owner: LogoOwner): LogoView => ({
  client_id: owner,
  name: nameOf(context, owner),
  url: logoUrlOf(context.db, owner) ?? null,
});

/** The service first, then each app that people sign in to. */
export function listLogos(context: Context): LogoView[] {
  const apps = listClients(context.db).filter(({ type }) => type !== "service");
  return [null, ...apps.map(({ id }) => id)].map((owner) => showLogo(context, owner));
}

export async function setLogo(operator: Operator, owner: LogoOwner, file: Buffer): Promise<LogoView> {
  const png = await redrawn(file);
  return operator.db.change(() => {
    recordChange(operator, "logo_set", `Set the logo of ${nameOf(operator, owner)}.`, { clientId: owner });
    saveLogo(operator.db, owner, png);
    return showLogo(operator, owner);
  });
}

export const removeLogo = (operator: Operator, owner: LogoOwner): Promise<{ message: string }> =>
  operator.db.change(() => {
    const { name, url } = showLogo(operator, owner);
    if (!url) return { message: `${name} has no logo.` };
    const message = `Removed the logo of ${name}.`;
    deleteLogo(operator.db, owner);
    recordChange(operator, "logo_removed", message, { clientId: owner });
    return { message };
  });
