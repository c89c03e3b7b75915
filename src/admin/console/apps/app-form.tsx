import type { ClientChanges, ClientView } from "../../../operations/apps/apps";
import { APP_SETTINGS, settingsFor } from "../../../operations/apps/settings";
import { defaultValues } from "../../../operations/declared/setting";
import { postedSettings, SettingFields } from "../frame/declared";
import type { Posted } from "../frame/desk";
import { Advanced, Checkbox, TextField } from "../frame/forms";
import { FirstRule } from "./rule-fields";
import { ScopeChoices } from "./scope-choices";

type AppType = ClientView["type"];

/** The other parts have forms of their own, and saving this one must leave them as they are. */
const PARTS = ["main", "scopes", "signing in", "advanced"];

/** `app` is absent while it is being registered. */
export function AppFields({ type, app }: { type: AppType; app?: ClientView }) {
  const identity = { id: "", type };
  const values = app ?? defaultValues(APP_SETTINGS, identity);
  const form = { settings: settingsFor(identity), values };
  return (
    <>
      <input type="hidden" name="type" value={type} />
      <SettingFields {...form} part="main" controls={{ scopes: <ScopeChoices {...values} /> }} />
      {type !== "service" && (
        <fieldset>
          <legend>Signing in</legend>
          <SettingFields {...form} part="signing in" />
        </fieldset>
      )}
      {!app && type !== "service" && <FirstRule />}
      <Advanced>
        {!app && (
          <TextField
            name="client_id"
            label="Client id"
            hint="Only if the app already has one. Otherwise one is made."
          />
        )}
        <SettingFields {...form} part="advanced" />
        {app && type !== "service" && (
          <Checkbox
            name="confirm_sub_change"
            label="I confirm that a new sector gives everyone a new id (sub) in this app"
          />
        )}
      </Advanced>
    </>
  );
}

export function readAppFields(posted: Posted, type: AppType): ClientChanges {
  const shown = Object.entries(settingsFor({ id: "", type })).filter(([, { part }]) => PARTS.includes(part));
  return {
    ...postedSettings(Object.fromEntries(shown) as typeof APP_SETTINGS, posted),
    confirm_sub_change: posted.checked("confirm_sub_change"),
  };
}
