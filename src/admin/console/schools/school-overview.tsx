// What people open a school's page for: does it work, and what to paste where.
import type { Idp } from "../../../federation/directory-store";
import { isUnnamed } from "../../../federation/names";
import { listClients } from "../../../oidc/clients/client-store";
import { signInHealth } from "../../../operations/health/status";
import { asWarning, unmetRules } from "../../../operations/schools/unmet-rules";
import type { IdpView } from "../../../operations/schools/view";
import { useDesk } from "../frame/context";
import { Checkbox, Form, TextField } from "../frame/forms";
import { Card } from "../frame/parts";
import { LatestCause, LatestSignIns, STATE_BADGES } from "../health/health-of";
import { ProductErrors, Words } from "./guides";
import { ServiceDetails } from "./service-details";

function DoesItWork({ idp, isActive }: { idp: Idp; isActive: boolean }) {
  const { operator } = useDesk();
  const subject = { kind: "school", id: idp.entityId } as const;
  const health = signInHealth(operator, subject);
  const hasBeenTried = health.last_success || health.last_failure;
  return (
    <Card
      title="Does it work?"
      aside={STATE_BADGES[health.state]}
      lead={hasBeenTried && <LatestSignIns {...health} />}
    >
      <LatestCause subject={subject} health={health} />
      {listClients(operator.db).flatMap((client) =>
        unmetRules(operator, client, [idp]).map((unmet) => (
          <p class="banner warning">
            {client.name}: <Words text={asWarning(unmet)} />
          </p>
        )),
      )}
      {isActive && (
        <Form action="/tests" about={idp.entityId} button="Start a test sign-in">
          <p>
            Sign in at the school, and see what it sends and what each app would get. No app is signed in, and
            nothing about you is stored.
          </p>
          {idp.product.ignoresForceAuthn ? (
            <p class="hint">To test with a pupil's account, open the console in a private window.</p>
          ) : (
            <Checkbox
              name="force_authn"
              label="Ask for the password even if I am signed in there"
              hint="To test with a pupil's account."
            />
          )}
        </Form>
      )}
      <ProductErrors product={idp.product} />
    </Card>
  );
}

export function SchoolOverview({ idp, school }: { idp: Idp; school: IdpView }) {
  const { product, entityId, source } = idp;
  return (
    <>
      {isUnnamed(idp) && (
        <Card title="What is the school called?">
          <Form action="/school/name" about={entityId} button="Save the name" isInline>
            <TextField name="name" label="School name" required />
          </Form>
        </Card>
      )}
      <DoesItWork idp={idp} isActive={school.status === "active"} />
      {source.kind === "idp" && (
        <Card title={`What to paste into ${product.id === "other" ? "the school's IdP" : product.label}`}>
          <ServiceDetails product={product} />
        </Card>
      )}
    </>
  );
}
