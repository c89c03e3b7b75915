import { type ClientView, showApp } from "../../../operations/apps/apps";
import { schoolOptions } from "../../../operations/apps/school-names";
import { PATHS } from "../../../paths";
import { appendQuery } from "../../../urls";
import { Usage } from "../activity/usage";
import { LogoCard } from "../appearance/logo-card";
import { useDesk } from "../frame/context";
import { chosen, type Desk } from "../frame/desk";
import { Form, Guarded } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Card, CopyField } from "../frame/parts";
import { HealthOf } from "../health/health-of";
import { AccessCard } from "./access-card";
import { AppFields } from "./app-form";
import { TYPES } from "./kinds";
import { OldSecret, ReplaceSecret } from "./secret-card";

const DeveloperSettings = ({ app }: { app: ClientView }) => (
  <Card
    title="For the app's developer"
    lead={
      <>
        Send them these, and the address of the <a href={app.issuer + PATHS.swagger}>API documentation</a>.
      </>
    }
  >
    <CopyField label="Issuer" value={app.issuer} />
    <CopyField label="Client id" value={app.client_id} />
    {app.redirect_uris.map((uri) => (
      <CopyField label="Redirect URI" value={uri} />
    ))}
    {app.type === "service" ? (
      <CopyField label="Introspection" value={app.issuer + PATHS.introspection} />
    ) : (
      <CopyField label="Scopes" value={app.scopes.join(" ")} />
    )}
  </Card>
);

function LaunchLinks({ url, idps }: { url: string; idps: string[] }) {
  const schools = idps.length > 1 ? schoolOptions(useDesk().operator, idps) : [];
  return (
    <Card title="For school portals" lead="A link that opens the app and starts its sign-in.">
      <CopyField label="Launch link" value={url} />
      {schools.map(({ entityId, name }) => (
        <CopyField label={`For ${name}`} value={appendQuery(url, { idp: entityId })} />
      ))}
      {idps.length === 0 && (
        <p class="hint">
          To spare people the choice of school, add <code>?idp=</code> and the school's entity ID.
        </p>
      )}
    </Card>
  );
}

const Paused = ({ about }: { about: string }) => (
  <div class="banner warning">
    <strong>This app is paused.</strong>
    <p>Nobody can sign in to it, and its tokens do not work until you resume it.</p>
    <Form action="/app/resume" about={about} button="Resume the app" buttonStyle="small quiet" />
  </div>
);

const LastResorts = ({ app: { client_id: about, name, type, paused } }: { app: ClientView }) => (
  <div class="card">
    {!paused && (
      <Guarded
        label="Pause the app"
        consequence="Nobody can sign in to it, and its tokens stop working. When you resume it, they work again."
        action="/app/pause"
        about={about}
        button={`Pause ${name}`}
      />
    )}
    {type !== "native" && <ReplaceSecret about={about} />}
    <Guarded
      label="Remove the app"
      consequence="Everyone is signed out of it, and it can sign nobody in."
      action="/app/remove"
      about={about}
      button={`Remove ${name}`}
    />
  </div>
);

export function appPage(desk: Desk): Response {
  const app = showApp(desk.operator, chosen(desk));
  const about = app.client_id;
  const signsIn = app.type !== "service";
  return consolePage(
    desk,
    { section: "Apps", title: app.name, lead: TYPES[app.type].label },
    <>
      {app.paused && <Paused about={about} />}
      {app.warnings
        .filter((warning) => !desk.notice?.warnings?.includes(warning))
        .map((warning) => (
          <p class="banner warning">{warning}</p>
        ))}
      <OldSecret app={app} />
      <HealthOf app={about} />
      <DeveloperSettings app={app} />
      {signsIn && <AccessCard app={app} />}
      {app.launch_url && <LaunchLinks url={app.launch_url} idps={app.idps} />}
      {signsIn && <Usage app={about} />}
      <Card title="Settings">
        <Form action="/app" about={about} button="Save">
          <AppFields type={app.type} app={app} />
        </Form>
      </Card>
      {signsIn && <LogoCard app={about} />}
      <LastResorts app={app} />
    </>,
  );
}
