import type { SubjectSource } from "../../../identity/subject";
import { SelectField } from "../frame/forms";

const SUBJECT_LABELS: Record<SubjectSource, string> = {
  "pairwise-id": "pairwise-id (an id made for this server)",
  "subject-id": "subject-id (a lasting id)",
  eduPersonPrincipalName: "eduPersonPrincipalName (the user name)",
  objectidentifier: "objectidentifier (Entra ID's object id)",
  "persistent-nameid": "A persistent NameID",
  eduPersonTargetedID: "eduPersonTargetedID",
  "email-nameid": "A NameID that is an e-mail address",
  "other-nameid": "A NameID in another format",
};

/** `unset` is the label for choosing none, where that is allowed. */
export function SubjectField(props: { label: string; hint: string; value?: string | null; unset?: string }) {
  const options = props.unset ? { "": props.unset, ...SUBJECT_LABELS } : SUBJECT_LABELS;
  return <SelectField {...props} name="subject_source" options={options} />;
}
