// The logo of the service on the Appearance page, and that of an app on the app's page.
import { OperatorError } from "../../../errors";
import { settingsOf } from "../../../instance/settings";
import type { LogoOwner } from "../../../logos/store";
import { removeLogo, setLogo, showLogo } from "../../../operations/logos/logos";
import { PICTURE_LIMITS } from "../../../operations/logos/picture";
import { AppLogo, defaultIcon } from "../../../pages/look/logo";
import { useDesk } from "../frame/context";
import { chosen, chosenTab, type Desk, linkTo } from "../frame/desk";
import { FileField, Form } from "../frame/forms";
import { Card } from "../frame/parts";
import { type Action, fileField, type Render, which } from "../frame/screen";

export function LogoCard({ app }: { app?: string }) {
  const { operator } = useDesk();
  const { name, url } = showLogo(operator, app ?? null);
  const action = app ? "/app/logo" : "/appearance/logo";
  const lead = app
    ? "People see it when they sign in to the app. A square one fits best."
    : "It stands at the top of every page, on white, and in the browser's tab.";
  return (
    <Card title="Logo" lead={lead}>
      <div class="logo-preview">
        {app || url ? (
          <AppLogo name={name} logo={url ?? undefined} />
        ) : (
          <img class="default logo" src={defaultIcon(settingsOf(operator.db).accent_color)} alt="" />
        )}
        {url ? (
          <Form action={`${action}/remove`} about={app} button="Remove the logo" buttonStyle="small quiet" />
        ) : (
          <span class="muted">This is shown until you upload one.</span>
        )}
      </div>
      <Form action={action} about={app} button="Upload" buttonStyle="quiet" takesFiles isInline>
        <FileField name="logo" label="New logo" hint={PICTURE_LIMITS} required />
      </Form>
    </Card>
  );
}

/** The forms of a `LogoCard` that stands on the page at this path. */
export function logoActions(page: "/app" | "/appearance", formPage: Render): Action[] {
  const isApp = page === "/app";
  const ownerAt = (desk: Desk): LogoOwner => (isApp ? chosen(desk) : null);
  const back = (desk: Desk) => linkTo(desk, page, { id: ownerAt(desk) ?? undefined, tab: chosenTab(desk) });
  const [kind, whose] = isApp ? ["App", "an app's"] : ["Service", "the service's"];
  const common = { query: isApp ? which("app's client id") : undefined, formPage };
  return [
    {
      ...common,
      path: `${page}/logo`,
      id: `consoleSet${kind}Logo`,
      summary: `Upload ${whose} logo`,
      fields: { logo: fileField(PICTURE_LIMITS) },
      takesFiles: true,
      async run(desk, posted) {
        const file = await posted.file("logo");
        if (!file) throw new OperatorError("Choose a picture first.");
        await setLogo(desk.operator, ownerAt(desk), file);
        return { to: back(desk), message: "The new logo is in use." };
      },
    },
    {
      ...common,
      path: `${page}/logo/remove`,
      id: `consoleRemove${kind}Logo`,
      summary: `Remove ${whose} logo`,
      run: async (desk) => ({ to: back(desk), ...(await removeLogo(desk.operator, ownerAt(desk))) }),
    },
  ];
}
