import type { UserView } from "../../../operations/people/find";
import { HiddenFields } from "../../../pages/card";
import { EventTable, groupRepeats } from "../activity/event-table";
import { Choices, Form, Guarded, TextField } from "../frame/forms";
import { Badge, Card, counted, Facts, Row, Rows, Time } from "../frame/parts";
import { MismatchForms, NameForms } from "./name-forms";

const SHOWN_EVENTS = 10;

export const NoteField = () => <TextField name="note" label="Note" hint="Optional: why, or until when." />;

const Stored = ({ user }: { user: UserView }) => (
  <>
    <Facts
      facts={{
        "Person id": <code>{user.person}</code>,
        Administrator: user.administrator,
        "Signed in with": counted(user.sessions, "browser"),
        "Details stored about them": user.stored_claims.join(", ") || "None",
      }}
    />
    <h3>Apps</h3>
    <Rows>
      {user.apps.map(({ name, sub, signed_in_at }) => (
        <Row title={name} aside={<Time value={signed_in_at} />}>
          Known to the app as <code>{sub}</code>
        </Row>
      ))}
      {user.subs
        .filter(({ client_id }) => !user.apps.some((app) => app.client_id === client_id))
        .map(({ name, sub }) => (
          <Row title={name} aside="Not signed in">
            Their id there is <code>{sub}</code>
          </Row>
        ))}
    </Rows>
    {user.events.length > 0 && (
      <>
        <h3>Recent events</h3>
        <EventTable groups={groupRepeats(user.events).slice(0, SHOWN_EVENTS)} />
      </>
    )}
  </>
);

export function Person({ user, identifier }: { user: UserView; identifier: string }) {
  const { person, idp, school, blocked, earlier_holder, mismatch_at } = user;
  const who = <HiddenFields fields={{ identifier, idp: idp || undefined, person: person ?? undefined }} />;
  return (
    <Card
      title={`${identifier} at ${school}`}
      lead={earlier_holder && "This person had the name earlier."}
      aside={blocked && <Badge tone="bad">Blocked</Badge>}
    >
      {mismatch_at && <MismatchForms at={mismatch_at}>{who}</MismatchForms>}
      {person ? <Stored user={user} /> : <p>Nobody has signed in with it. Whoever tries will be refused.</p>}
      {blocked ? (
        <Form action="/people/unblock" button="Unblock" buttonStyle="quiet">
          {who}
        </Form>
      ) : (
        <>
          <Guarded
            label="Sign out everywhere"
            consequence="Their sessions and tokens end, on every device. Their session at the school remains, and they can sign in again."
            action="/people/sign-out"
            button="Sign out this person"
          >
            {who}
          </Guarded>
          <Guarded
            label="Block"
            consequence="They are signed out, and cannot sign in to any app until you unblock them."
            action="/people/block"
            button="Block this person"
          >
            {who}
            <NoteField />
          </Guarded>
        </>
      )}
      {person && !earlier_holder && <NameForms>{who}</NameForms>}
      {person && (
        <Guarded
          label="Export"
          consequence="Everything that is stored about them, with the details' values. The download is recorded as an event."
          action="/people/export"
          button="Download"
          buttonStyle="quiet"
        >
          {who}
          <Choices
            name="format"
            label="Format"
            value="text"
            options={{ text: { label: "Plain words" }, json: { label: "JSON" } }}
          />
        </Guarded>
      )}
      {person && (
        <Guarded
          label="Erase"
          consequence="They are signed out, and their details and events are deleted for good. A block stays, as do the keyed hashes that keep others out of their accounts."
          action="/people/erase"
          button="Erase this person"
          busy="Erasing…"
        >
          {who}
        </Guarded>
      )}
    </Card>
  );
}
