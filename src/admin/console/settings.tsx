import { t } from "elysia";
import { text } from "../../http/documentation";
import { SETTINGS, type SettingKey } from "../../instance/settings";
import { describeBackups } from "../../operations/health/checks/backups";
import { type KeyView, listKeys, rotateKeys } from "../../operations/instance/keys";
import { changeSettings, showSettings } from "../../operations/instance/settings";
import { useDesk } from "./frame/context";
import { chosen, chosenTab, type Desk, linkTo } from "./frame/desk";
import { Form, Guarded, SelectField, TextField } from "./frame/forms";
import { consolePage } from "./frame/layout";
import { Badge, Card, CopyField, Facts, Row, Rows, Time } from "./frame/parts";
import { type Section, which } from "./frame/screen";
import { SETTING_TABS } from "./frame/setting-tabs";
import { TAB_QUERY, Tabs } from "./frame/tabs";

const EDITABLE = Object.values(SETTING_TABS).flatMap((fields) => Object.keys(fields) as SettingKey[]);

function SettingsForm({ tab }: { tab: keyof typeof SETTING_TABS }) {
  const values = showSettings(useDesk().operator);
  const field = ([key, label]: [string, string]) => {
    const value = values[key as SettingKey];
    const common = { name: key, label, hint: SETTINGS[key as SettingKey].help, value: String(value) };
    if (key === "language") return <SelectField {...common} options={{ en: "English", sv: "Swedish" }} />;
    return <TextField {...common} numeric={typeof value === "number"} />;
  };
  return (
    <div class="card">
      <Form action="/settings" button="Save">
        <div class="columns">{Object.entries(SETTING_TABS[tab]).map(field)}</div>
      </Form>
    </div>
  );
}

function nextSamlStage(keys: KeyView[]): string {
  const has = (state: KeyView["state"]) => keys.some((key) => key.purpose === "saml" && key.state === state);
  if (has("retired")) {
    return "Stage 3 of 3 deletes the old key. A school that still encrypts to it can then not sign in.";
  }
  if (has("next")) {
    return "Stage 2 of 3 starts signing with the new key. Go on only when every school has the new metadata.";
  }
  return "Stage 1 of 3 adds a new key to the metadata. Nothing stops working.";
}

function Keys() {
  const keys = listKeys(useDesk().operator).filter(
    ({ purpose, published }) => published || purpose === "saml",
  );
  const rotate = (purpose: KeyView["purpose"], label: string, consequence: string) => (
    <Guarded
      label={label}
      consequence={consequence}
      action="/keys/rotate"
      about={purpose}
      button="Rotate"
      busy="Rotating…"
    />
  );
  return (
    <Card title="Keys">
      <Rows>
        {keys.map(({ purpose, state, created_at, expires }) => (
          <Row
            title={purpose === "oidc" ? "For ID tokens" : "For SAML"}
            aside={<Badge tone={state === "active" ? "good" : "neutral"}>{state}</Badge>}
          >
            Made <Time value={created_at} /> {expires && `· until ${expires.slice(0, 10)}`}
          </Row>
        ))}
      </Rows>
      {rotate(
        "oidc",
        "Rotate the key for ID tokens",
        "Apps fetch the new key by themselves, and nobody is signed out.",
      )}
      {rotate("saml", "Rotate the SAML key", nextSamlStage(keys))}
    </Card>
  );
}

const Backups = () => (
  <>
    <Card title="Backups" lead={describeBackups(useDesk().operator)}>
      <p>
        A backup holds the keys and pupils' data, so its folder and its key can only be chosen on the server.
      </p>
      <CopyField label="Choose the folder" value="appproxy config set backup_dir FOLDER" />
      <CopyField label="Encrypt backups" value="appproxy backup-key" />
    </Card>
    <SettingsForm tab="backups" />
  </>
);

function Service() {
  const { url, entity_id } = showSettings(useDesk().operator);
  return (
    <>
      <SettingsForm tab="service" />
      <Card
        title="Addresses"
        lead="Apps and schools have copies of these, so they are changed only with appproxy config set."
      >
        <Facts facts={{ "Public address": <code>{url}</code>, "Entity ID": <code>{entity_id}</code> }} />
      </Card>
    </>
  );
}

const settingsPage = (desk: Desk): Response =>
  consolePage(
    desk,
    { section: "Settings", title: "Settings", lead: "Changes take effect at once." },
    <Tabs
      path="/settings"
      tabs={[
        { id: "service", label: "Service", content: () => <Service /> },
        { id: "federation", label: "Federation", content: () => <SettingsForm tab="federation" /> },
        { id: "limits", label: "Limits", content: () => <SettingsForm tab="limits" /> },
        { id: "backups", label: "Backups", content: () => <Backups /> },
        { id: "keys", label: "Keys", content: () => <Keys /> },
      ]}
    />,
  );

const back = (desk: Desk, { message }: { message: string }) => ({
  to: linkTo(desk, "/settings", { tab: chosenTab(desk) }),
  message,
});

export const settings: Section = {
  screens: [
    {
      path: "/settings",
      id: "consoleSettings",
      summary: "See settings and keys",
      query: TAB_QUERY,
      render: settingsPage,
    },
  ],
  actions: [
    {
      path: "/settings",
      id: "consoleChangeSettings",
      summary: "Change settings",
      query: TAB_QUERY,
      fields: Object.fromEntries(EDITABLE.map((key) => [key, text(SETTINGS[key].help)])),
      formPage: settingsPage,
      async run(desk, posted) {
        const values = EDITABLE.flatMap((key) => posted.all(key).map((value) => [key, value]));
        await changeSettings(desk.operator, Object.fromEntries(values));
        return back(desk, { message: "Saved." });
      },
    },
    {
      path: "/keys/rotate",
      id: "consoleRotateKeys",
      summary: "Replace a key",
      query: t.Composite([which("key: `oidc` or `saml`"), TAB_QUERY]),
      formPage: settingsPage,
      run: async (desk) =>
        back(desk, await rotateKeys(desk.operator, chosen(desk) === "saml" ? "saml" : "oidc")),
    },
  ],
};
