import { OperatorError, quoted } from "../../../errors";
import { hasDefaultRedirectUri } from "../../../oidc/clients/redirect-uri";
import type { NewClient } from "../../../operations/apps/apps";
import type { Preset } from "../../../operations/apps/presets/preset";
import { PRESETS } from "../../../operations/apps/presets/presets";
import { APP_SETTINGS } from "../../../operations/apps/settings";
import { type Desk, linkTo, type Posted } from "../frame/desk";
import { Form, TextField } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Card, Row, Rows } from "../frame/parts";
import { NewAppFields, readAppFields } from "./app-form";
import { TYPES, typeNamed } from "./kinds";
import { FirstRule, readRules } from "./rule-fields";

const HOSTED = "hosted";

const KINDS = {
  ...TYPES,
  [HOSTED]: {
    label: "App written for Skolfederation's hosted AppProxy",
    about: "It keeps its client id, and needs only this server's host name.",
  },
};

const HostedFields = () => (
  <>
    <input type="hidden" name="type" value={HOSTED} />
    <TextField name="name" label={APP_SETTINGS.name.label} hint={APP_SETTINGS.name.help} required />
    <TextField
      name="client_id"
      label="Client id"
      hint={
        <>
          The one that the app already has. It is the middle of the app's redirect URI:{" "}
          <code>se.skolfederation.CLIENT_ID://localhost</code>.
        </>
      }
      required
    />
    <p class="hint spaced">
      Such apps send no PKCE, which keeps other apps on the device from taking a sign-in. So it is made
      optional.
    </p>
    <FirstRule />
  </>
);

const PresetForm = ({ id, preset: { name, about, exampleUrl } }: { id: string; preset: Preset }) => (
  <Card title={name} lead={about}>
    <Form action="/apps/new" button="Register">
      <input type="hidden" name="preset" value={id} />
      <TextField
        name="app_url"
        label={`Address of ${name}`}
        hint={`Where people open it, such as ${exampleUrl}. The next page says what to enter there.`}
        required
        autofocus
      />
      <FirstRule />
    </Form>
  </Card>
);

function Choice({ desk }: { desk: Desk }) {
  const row = (type: string, title: string, about: string) => (
    <Row title={title} href={linkTo(desk, "/apps/new", { type })}>
      {about}
    </Row>
  );
  return (
    <>
      <Card title="Which app?" lead="For these, you need only the app's address.">
        <Rows>{[...PRESETS].map(([id, { name, about }]) => row(id, name, about))}</Rows>
      </Card>
      <Card title="Another app" lead="If you are unsure which kind it is, ask its developer.">
        <Rows>{Object.entries(KINDS).map(([type, { label, about }]) => row(type, label, about))}</Rows>
      </Card>
    </>
  );
}

function formFor(asked: string) {
  const preset = PRESETS.get(asked);
  if (preset) return <PresetForm id={asked} preset={preset} />;
  const kind = asked === HOSTED ? HOSTED : typeNamed(asked);
  return (
    kind && (
      <Card title={KINDS[kind].label} lead={KINDS[kind].about}>
        <Form action="/apps/new" button="Register">
          {kind === HOSTED ? <HostedFields /> : <NewAppFields type={kind} />}
        </Form>
      </Card>
    )
  );
}

export function newPage(desk: Desk): Response {
  const form = desk.refused?.form;
  const asked = form?.get("preset") ?? form?.get("type") ?? desk.query.get("type");
  return consolePage(
    desk,
    { section: "Apps", title: "Register an app" },
    formFor(String(asked)) ?? <Choice desk={desk} />,
  );
}

/** The id may be pasted with the rest of the redirect URI around it. */
function hostedApp(typed = ""): Partial<NewClient> {
  const id = typed.replace(/^se\.skolfederation\./, "").replace(/:\/\/localhost\/?$/, "");
  if (hasDefaultRedirectUri(id)) return { type: "native", client_id: id, pkce: "optional" };
  throw new OperatorError(
    `${quoted(typed)} cannot be such an app's client id, which has only letters, digits and . + - in it. Ask the app's developer for it.`,
  );
}

export function readNewApp({ operator }: Desk, posted: Posted): NewClient {
  const [preset, access_rules] = [posted.text("preset"), readRules(operator, posted)];
  if (preset) return { preset, app_url: posted.text("app_url"), access_rules };
  const [kind, client_id] = [posted.text("type"), posted.text("client_id")];
  const type = typeNamed(kind) ?? "native";
  return {
    ...(kind === HOSTED ? hostedApp(client_id) : { ...readAppFields(posted, type), type, client_id }),
    name: posted.text("name") ?? "",
    access_rules,
  };
}
