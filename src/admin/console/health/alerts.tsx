import { OperatorError } from "../../../errors";
import { text } from "../../../http/documentation";
import { SETTINGS, settingsOf } from "../../../instance/settings";
import { channelsOf } from "../../../operations/alerts/channels";
import { FORMATS } from "../../../operations/alerts/formats";
import { describeDelivery, fellShort, sendTestAlert } from "../../../operations/alerts/test-alert";
import { alertIssues, describeAlerts } from "../../../operations/health/checks/alerts";
import { problemsIn } from "../../../operations/health/findings";
import { changeSettings, showSettings } from "../../../operations/instance/settings";
import { useDesk } from "../frame/context";
import { type Desk, linkTo, type Posted } from "../frame/desk";
import { Advanced, Checkbox, Form, SelectField, TextField } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Badge, Card } from "../frame/parts";
import type { Section } from "../frame/screen";
import { Findings } from "./findings";

const SECRETS = ["alert_webhook", "smtp_password", "smtp_url"] as const;
const PLAIN = ["alert_format", "alert_email", "smtp_host", "smtp_user", "alert_sender"] as const;

const FORMAT_CHOICES = {
  auto: "Follow the address",
  ...Object.fromEntries(Object.entries(FORMATS).map(([name, { label }]) => [name, label])),
};

type Secret = (typeof SECRETS)[number];

const useIsSet = (name: Secret) => showSettings(useDesk().operator)[name] !== "";

const SecretField = (field: { name: Secret; label: string; hint: string; type?: "password" }) => (
  <TextField
    {...field}
    hint={
      useIsSet(field.name)
        ? "One is saved, and is never shown again. Leave this empty to keep it."
        : field.hint
    }
  />
);

const RemoveSecret = ({ name, what }: { name: Secret; what: string }) =>
  useIsSet(name) && <Checkbox name="remove" value={name} label={`Remove the saved ${what}`} />;

function AlertSettings() {
  const settings = showSettings(useDesk().operator);
  const field = (name: (typeof PLAIN)[number], label: string, hint = SETTINGS[name].help) => ({
    name,
    label,
    hint,
    value: settings[name],
  });
  return (
    <Form action="/alerts" button="Save">
      <fieldset class="columns">
        <legend>To a chat channel</legend>
        <SecretField
          name="alert_webhook"
          label="Webhook"
          hint="The address that your chat service gives you for posting in a channel."
        />
        <SelectField
          {...field(
            "alert_format",
            "Format",
            "Teams, Slack, Google Chat, Discord and ntfy are known by their addresses.",
          )}
          options={FORMAT_CHOICES}
        />
      </fieldset>
      <RemoveSecret name="alert_webhook" what="webhook" />
      <fieldset class="columns">
        <legend>By e-mail</legend>
        <TextField {...field("alert_email", "Recipients", "Put commas between several addresses.")} />
        <TextField
          {...field(
            "smtp_host",
            "Mail server",
            settings.smtp_url
              ? "One is saved as smtp_url. One that you give here replaces it."
              : "Such as smtp.gmail.com, or HOST:PORT.",
          )}
        />
        <TextField {...field("smtp_user", "User name", "Leave this empty if the server wants none.")} />
        <SecretField
          name="smtp_password"
          label="Password"
          hint="At Google, an app password."
          type="password"
        />
      </fieldset>
      <RemoveSecret name="smtp_password" what="password" />
      <RemoveSecret name="smtp_url" what="mail server" />
      <Advanced>
        <TextField {...field("alert_sender", "E-mail sender")} />
      </Advanced>
    </Form>
  );
}

function alertsPage(desk: Desk): Response {
  const { operator } = desk;
  const isOn = channelsOf(settingsOf(operator.db)).length > 0;
  // Their fixes lead to this page.
  const problems = problemsIn("alerts", alertIssues(operator))
    .filter(({ off }) => !off)
    .map((found) => ({ ...found, action: null }));
  // A form that comes back refused does not bring its secrets with it.
  for (const name of SECRETS) desk.refused?.form.delete(name);
  return consolePage(
    desk,
    {
      section: "Alerts",
      title: "Alerts",
      lead: "One message when something goes wrong, with the cause and the fix, and one when it is over.",
    },
    <>
      <Card
        title="Delivery"
        aside={<Badge tone={isOn ? "good" : "neutral"}>{isOn ? "On" : "Off"}</Badge>}
        lead={
          isOn
            ? describeAlerts(operator)
            : "Nobody is told when sign-ins fail. Give a chat webhook, or e-mail recipients and a mail server."
        }
      >
        {problems.length > 0 && <Findings findings={problems} />}
        {isOn && (
          <Form action="/alerts/test" button="Send a test alert" buttonStyle="quiet" busy="Sending…" />
        )}
      </Card>
      <div class="card">
        <AlertSettings />
      </div>
    </>,
  );
}

function typedValues(posted: Posted): Record<string, string> {
  const secrets = SECRETS.flatMap((name) => {
    const typed = posted.text(name);
    return typed || posted.all("remove").includes(name) ? [[name, typed ?? ""]] : [];
  });
  return Object.fromEntries([
    ...secrets,
    ...PLAIN.flatMap((name) => posted.all(name).map((value) => [name, value])),
  ]);
}

export const alerts: Section = {
  screens: [{ path: "/alerts", id: "consoleAlerts", summary: "See where alerts go", render: alertsPage }],
  actions: [
    {
      path: "/alerts",
      id: "consoleChangeAlerts",
      summary: "Change where alerts go",
      fields: {
        ...Object.fromEntries([...SECRETS, ...PLAIN].map((key) => [key, text(SETTINGS[key].help)])),
        remove: text(
          "A secret to remove: `alert_webhook`, `smtp_password` or `smtp_url`. One that is left empty is kept.",
        ),
      },
      formPage: alertsPage,
      async run(desk, posted) {
        await changeSettings(desk.operator, typedValues(posted));
        const isOn = channelsOf(settingsOf(desk.operator.db)).length > 0;
        return {
          to: linkTo(desk, "/alerts"),
          message: isOn ? "Saved. Send a test to see that it arrives." : "Saved.",
        };
      },
    },
    {
      path: "/alerts/test",
      id: "consoleTestAlert",
      summary: "Send a test alert",
      formPage: alertsPage,
      async run(desk) {
        const deliveries = await sendTestAlert(desk.operator);
        const message = deliveries.map(describeDelivery).join("\n");
        if (fellShort(deliveries)) throw new OperatorError(message);
        return { to: linkTo(desk, "/alerts"), message };
      },
    },
  ],
};
