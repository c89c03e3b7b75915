import type { ClientView } from "../../../operations/apps/apps";
import { Form, Guarded, SelectField } from "../frame/forms";
import { Time } from "../frame/parts";

export const REPLACE_SECRET = "/app/secret";
export const END_OLD_SECRET = "/app/secret/end-old";

const KEEP_OLD = new Map([
  ["0", "No, stop it at once"],
  ["1", "For an hour"],
  ["24", "For a day"],
  ["168", "For a week"],
]);

export const ReplaceSecret = ({ about }: { about: string }) => (
  <Guarded
    label="Replace the secret"
    consequence="Once the old secret stops, the app fails until it has the new one. If the old one has leaked, stop it at once."
    action={REPLACE_SECRET}
    about={about}
    button="Make a new secret"
  >
    <SelectField name="keep_old_hours" label="Keep the old secret working" value="24" options={KEEP_OLD} />
  </Guarded>
);

export const OldSecret = ({ app: { client_id, old_secret } }: { app: ClientView }) =>
  old_secret && (
    <div class="banner notice">
      <strong>
        The old secret works until <Time value={old_secret.expires} />.
      </strong>
      {old_secret.last_used ? (
        <p>
          It was last used <Time value={old_secret.last_used} />.
        </p>
      ) : (
        <p>It has not been used since it was replaced.</p>
      )}
      <Form
        action={END_OLD_SECRET}
        about={client_id}
        button="End the old secret now"
        buttonStyle="small quiet"
      />
    </div>
  );
