import type { Idp } from "../../../federation/directory-store";
import type { IdpChanges } from "../../../operations/schools/change";
import { SCHOOL_SETTINGS, settingsInEffect } from "../../../operations/schools/settings";
import { postedSettings, SettingFields } from "../frame/declared";
import type { Posted } from "../frame/desk";
import { Advanced, Checkbox, Form } from "../frame/forms";
import { SubjectField } from "./subject-field";

export function SchoolForm({ idp }: { idp: Idp }) {
  const { entityId, settings } = idp;
  const form = { settings: SCHOOL_SETTINGS, values: settingsInEffect(idp) };
  return (
    <Form action="/school" about={entityId} button="Save">
      <SettingFields {...form} part="main" />
      <SettingFields {...form} part="mappings" />
      <Advanced>
        <SettingFields {...form} part="advanced" />
        <SubjectField
          label="What identifies a person"
          hint="Each app's id for a person (sub) is made from this. A NameID is the main name that the IdP gives a person in its answer."
          value={settings.subjectSource}
          unset={settings.subjectSource ? undefined : "Decided at the first sign-in"}
        />
        {settings.subjectSource && (
          <Checkbox
            name="confirm_sub_change"
            label="I confirm that changing it gives people a new id (sub) in every app"
          />
        )}
      </Advanced>
    </Form>
  );
}

/** A value that comes back as it was shown is left out, so that what follows from the product goes on following it. */
function changedSettings(posted: Posted, idp: Idp): IdpChanges {
  const shown: Record<string, unknown> = settingsInEffect(idp);
  const entries = Object.entries(postedSettings(SCHOOL_SETTINGS, posted));
  return Object.fromEntries(entries.filter(([name, value]) => value !== shown[name]));
}

export const readSchoolForm = (posted: Posted, idp: Idp): IdpChanges => ({
  ...changedSettings(posted, idp),
  domains: posted.lines("domains") ?? posted.lines(SCHOOL_SETTINGS.domains.formerly.name),
  subject_source: posted.text("subject_source") || undefined,
  confirm_sub_change: posted.checked("confirm_sub_change"),
});
