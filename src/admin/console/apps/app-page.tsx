import { type ClientView, showApp } from "../../../operations/apps/apps";
import { LogoCard } from "../appearance/logo-card";
import { chosen, type Desk } from "../frame/desk";
import { Form, Guarded } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Card, counted } from "../frame/parts";
import { type Tab, Tabs } from "../frame/tabs";
import { AccessCard } from "./access-card";
import { PartForm } from "./app-form";
import { TYPES } from "./kinds";
import { Overview } from "./overview";
import { OldSecret, ReplaceSecret } from "./secret-card";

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

function tabsOf(app: ClientView): (Tab | false)[] {
  const signsIn = app.type !== "service";
  return [
    { id: "overview", label: "Overview", content: () => <Overview app={app} /> },
    signsIn && {
      id: "access",
      label: "Access",
      content: () => (
        <>
          <AccessCard app={app} />
          <Card title="Signing in">
            <PartForm app={app} part="access" />
          </Card>
        </>
      ),
    },
    signsIn && {
      id: "privacy",
      label: "Privacy",
      content: () => (
        <div class="card">
          <PartForm app={app} part="privacy" />
        </div>
      ),
    },
    {
      id: "settings",
      label: "Settings",
      content: () => (
        <>
          <div class="card">
            <PartForm app={app} part="settings" />
          </div>
          {signsIn && <LogoCard app={app.client_id} />}
        </>
      ),
    },
    {
      id: "advanced",
      label: "Advanced",
      content: () => (
        <>
          <LastResorts app={app} />
          <Card title="Protocol" lead="Change these only if the app's developer asks you to.">
            <PartForm app={app} part="advanced" />
          </Card>
        </>
      ),
    },
  ];
}

export function appPage(desk: Desk): Response {
  const app = showApp(desk.operator, chosen(desk));
  const who =
    app.idps.length > 0
      ? `${app.access} It is limited to ${counted(app.idps.length, "school")}.`
      : app.access;
  const lead = `${TYPES[app.type].label}. ${app.type === "service" ? "" : who}`;
  return consolePage(
    desk,
    { section: "Apps", title: app.name, lead },
    <>
      {app.paused && <Paused about={app.client_id} />}
      {app.warnings
        .filter((warning) => !desk.notice?.warnings?.includes(warning))
        .map((warning) => (
          <p class="banner warning">{warning}</p>
        ))}
      <OldSecret app={app} />
      <Tabs path="/app" about={app.client_id} tabs={tabsOf(app)} />
    </>,
  );
}
