// An app's settings as forms: all of them for a new app, and then one tab's at a time.
import type { ClientChanges, ClientView } from "../../../operations/apps/apps";
import { APP_SETTINGS, settingsFor } from "../../../operations/apps/settings";
import { type Described, defaultValues } from "../../../operations/declared/setting";
import { postedSettings, SettingFields } from "../frame/declared";
import type { Posted } from "../frame/desk";
import { Advanced, Checkbox, Form, TextField } from "../frame/forms";
import { FirstRule } from "./rule-fields";
import { ScopeChoices } from "./scope-choices";

type AppType = ClientView["type"];

/** Saving any of these forms must leave them as they are. */
export const IN_OTHER_FORMS = ["access_rules", "idps", "paused"] as const;

const PARTS = ["settings", "privacy", "access", "advanced"] as const;

type Part = (typeof PARTS)[number];

/** What a new app's form shows before "Advanced". */
const ASKED_FIRST = ["name", "redirect_uris", "introspects", "scopes", "always_authenticate"];

const settingsWhere = (type: AppType, isWanted: (name: string, setting: Described) => boolean) =>
  Object.fromEntries(
    Object.entries<Described>(settingsFor({ id: "", type })).filter(
      ([name, setting]) => !IN_OTHER_FORMS.some((other) => other === name) && isWanted(name, setting),
    ),
  );

interface FieldsProps {
  settings: Record<string, Described>;
  values: Pick<ClientView, keyof typeof APP_SETTINGS>;
}

function Fields({ settings, values }: FieldsProps) {
  // The choice of scopes holds what narrows them.
  const controls = { scopes: <ScopeChoices {...values} />, group_patterns: false, withheld_claims: false };
  return (
    <>
      {PARTS.map((part) => (
        <SettingFields settings={settings} values={values} part={part} controls={controls} />
      ))}
    </>
  );
}

export function NewAppFields({ type }: { type: AppType }) {
  const values = defaultValues(APP_SETTINGS, { id: "", type });
  return (
    <>
      <input type="hidden" name="type" value={type} />
      <Fields settings={settingsWhere(type, (name) => ASKED_FIRST.includes(name))} values={values} />
      {type !== "service" && <FirstRule />}
      <Advanced>
        <TextField
          name="client_id"
          label="Client id"
          hint="Only if the app already has one. Otherwise one is made."
        />
        <Fields settings={settingsWhere(type, (name) => !ASKED_FIRST.includes(name))} values={values} />
      </Advanced>
    </>
  );
}

export function PartForm({ app, part }: { app: ClientView; part: Part }) {
  const settings = settingsWhere(app.type, (_, setting) => setting.part === part);
  return (
    <Form action="/app" about={app.client_id} button="Save">
      <input type="hidden" name="part" value={part} />
      <Fields settings={settings} values={app as FieldsProps["values"]} />
      {"sector" in settings && (
        <Checkbox
          name="confirm_sub_change"
          label="I confirm that a new sector gives everyone a new id (sub) in this app"
        />
      )}
    </Form>
  );
}

/** A form that names no part holds them all. */
export function readAppFields(posted: Posted, type: AppType): ClientChanges {
  const only = posted.text("part");
  const shown = settingsWhere(type, (_, { part }) => only === undefined || part === only);
  return {
    ...postedSettings(shown as typeof APP_SETTINGS, posted),
    confirm_sub_change: posted.checked("confirm_sub_change"),
  };
}
