import { listBlocks } from "../../../operations/people/blocks";
import { checkedSchools, describeRefused } from "../../../operations/people/mismatches";
import { HiddenFields } from "../../../pages/card";
import { useDesk } from "../frame/context";
import { Form, Guarded, SelectField } from "../frame/forms";
import { Card, Row, Rows, Time } from "../frame/parts";

export const SchoolField = ({ schools }: { schools: { idp: string; school: string }[] }) =>
  schools.length === 1 ? (
    <HiddenFields fields={{ idp: schools[0]?.idp }} />
  ) : (
    <SelectField
      name="idp"
      label="School"
      options={new Map(schools.map(({ idp, school }) => [idp, school]))}
    />
  );

export function Blocks() {
  const desk = useDesk();
  const blocks = desk.may("POST", "/people/unblock") ? listBlocks(desk.operator) : [];
  if (blocks.length === 0) return null;
  return (
    <Card title="Blocked">
      <Rows>
        {blocks.map(({ id, identifier, school, since, note }) => (
          <Row
            title={identifier ?? `Block ${id}`}
            aside={
              <Form action="/people/unblock" button="Unblock" buttonStyle="small quiet">
                <HiddenFields fields={{ identifier: id }} />
              </Form>
            }
          >
            At {school}, since <Time value={since} />. {note}
          </Row>
        ))}
      </Rows>
    </Card>
  );
}

export function CheckedSchools() {
  const schools = checkedSchools(useDesk().operator).sort((a, b) => b.refused - a.refused);
  if (schools.length === 0) return null;
  return (
    <Card
      title="Reused user names"
      lead="AppProxy remembers which school account each user name came with, and refuses another account that brings it."
    >
      {schools
        .filter(({ refused }) => refused > 0)
        .map((school) => (
          <p class="banner warning">
            {describeRefused(school)} Ask who was refused, and find their user name above.
          </p>
        ))}
      <Guarded
        label="The school has a new directory"
        consequence="AppProxy forgets every account at the school. The next account that brings each user name is taken for its holder. First retire any name that has gone to someone new."
        action="/people/relearn"
        button="Learn the accounts again"
      >
        <SchoolField schools={schools} />
      </Guarded>
    </Card>
  );
}
