// Saying what a school's own names for attributes and groups stand for.
import { capitalised, ROLE_NAMES } from "../../../identity/access/sentences";
import { ATTRIBUTE_NAMES } from "../../../identity/attributes";
import type { Role } from "../../../identity/roles";
import { HiddenFields } from "../../../pages/card";
import type { TestReport } from "../../../signin/test/schemas";
import { describeChanges } from "../frame/fix";
import { Form, SelectField } from "../frame/forms";
import { Card, Row, Rows } from "../frame/parts";
import { listed } from "./values";

export const ADD_MAPPING = "/tests/mapping";
export const MAKE_CHANGE = "/tests/change";

type Suggestion = TestReport["suggestions"][number];

interface Props {
  /** The test's id. */
  id: string;
  report: TestReport;
}

function Suggested({ id, report, setting, sent, meaning }: Props & Suggestion) {
  const isGroup = setting === "roles";
  const values = report.attributes.find(({ name }) => name === sent)?.values ?? [];
  const button = isGroup ? `Count them as ${ROLE_NAMES[meaning as Role]}` : `Read it as ${meaning}`;
  return (
    <Row title={sent}>
      <p>
        {isGroup
          ? "A group that this person is in. The role goes to all its members."
          : `An attribute, with the value ${listed(values)}`}
      </p>
      {meaning === "preferred_username" && (
        <p>It goes to apps that are allowed the user name (the scope eppn). Nobody's id (sub) changes.</p>
      )}
      <Form action={ADD_MAPPING} about={id} button={button} buttonStyle="small quiet">
        <HiddenFields fields={{ setting, sent, meaning }} />
      </Form>
    </Row>
  );
}

export const SuggestedChanges = ({ id, report }: Props) => (
  <>
    {report.suggested_changes.map(({ message, action }) => (
      <div class="banner warning">
        <p>{message}</p>
        <Form
          action={MAKE_CHANGE}
          about={id}
          button={capitalised(describeChanges(action))}
          buttonStyle="small quiet"
        >
          <input type="hidden" name="setting" value={Object.keys(action.values ?? {})[0]} />
        </Form>
      </div>
    ))}
  </>
);

export const Suggestions = (props: Props) =>
  props.report.suggestions.length > 0 && (
    <Card
      title="Suggested for this school"
      lead="AppProxy does not know these names, but can guess what they stand for."
    >
      <Rows>
        {props.report.suggestions.map((suggestion) => (
          <Suggested {...props} {...suggestion} />
        ))}
      </Rows>
    </Card>
  );

const choices = (first: string, options: [string, string][]) => new Map([["", first], ...options]);
const asTheyAre = (names: string[]) => names.map((name): [string, string] => [name, name]);

export function MapAttribute({ id, report }: Props) {
  const unknown = report.attributes.filter(({ read_as }) => !read_as).map(({ name }) => name);
  if (unknown.length === 0) return null;
  return (
    <details class="step">
      <summary>Say what an unknown attribute stands for</summary>
      <Form action={ADD_MAPPING} about={id} button="Read it so" buttonStyle="quiet" isInline>
        <input type="hidden" name="setting" value="attribute_names" />
        <SelectField name="sent" label="The school's attribute" options={new Map(asTheyAre(unknown))} />
        <SelectField
          name="meaning"
          label="Stands for"
          options={choices("Choose an attribute", asTheyAre(ATTRIBUTE_NAMES))}
        />
      </Form>
    </details>
  );
}

export function MapGroup({ id, report: { facts } }: Props) {
  if (!facts.group?.length) return null;
  return (
    <details class="step">
      <summary>Give a role to everyone in a group</summary>
      <Form action={ADD_MAPPING} about={id} button="Give the role" buttonStyle="quiet" isInline>
        <input type="hidden" name="setting" value="roles" />
        <SelectField name="sent" label="The group" options={new Map(asTheyAre(facts.group))} />
        <SelectField
          name="meaning"
          label="Its members are"
          options={choices("Choose a role", Object.entries(ROLE_NAMES))}
        />
      </Form>
    </details>
  );
}
