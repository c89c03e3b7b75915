// The forms that say what has happened to a user name.
import type { ComponentChildren } from "preact";
import { Guarded, TextField } from "../frame/forms";
import { Time } from "../frame/parts";

interface Props {
  /** The fields that say which name, at which school. */
  children: ComponentChildren;
}

export const NameForms = ({ children }: Props) => (
  <>
    <Guarded
      label="New user name"
      consequence="They keep their accounts in every app under the new name. Do this as soon as the school has changed it."
      action="/people/rename"
      button="Rename this person"
    >
      {children}
      <TextField name="new_identifier" label="Their new user name" required />
    </Guarded>
    <Guarded
      label="Has left the school"
      consequence="They are signed out. Whoever signs in with this name next is a new person, who inherits nothing."
      action="/people/retire"
      button="Retire this name"
    >
      {children}
    </Guarded>
  </>
);

export const MismatchForms = ({ at, children }: Props & { at: string }) => (
  <>
    <p class="banner warning">
      <span>
        Another school account brought this user name on <Time value={at} />, and was refused. Find out at the
        school who has the name now.
      </span>
    </p>
    <Guarded
      label="It is the same person"
      consequence="Their account was re-created. The new account gets this person's accounts in every app, and any block or administrator role."
      action="/people/same-person"
      button="Confirm the same person"
    >
      {children}
    </Guarded>
    <Guarded
      label="It is someone new"
      consequence="The earlier holder is signed out. The new account becomes a new person, who inherits nothing."
      action="/people/retire"
      button="Retire this name"
    >
      {children}
    </Guarded>
  </>
);
