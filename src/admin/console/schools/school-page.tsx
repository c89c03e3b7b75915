import type { Product } from "../../../federation/products";
import { requireSchool, showSchool } from "../../../operations/schools/schools";
import type { IdpView } from "../../../operations/schools/view";
import { Usage } from "../activity/usage";
import { useDesk } from "../frame/context";
import { chosen, type Desk, linkTo } from "../frame/desk";
import { Form, Guarded } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Badge, Card } from "../frame/parts";
import { Tabs } from "../frame/tabs";
import { FirstSteps, LaterSteps } from "./guides";
import { SchoolForm } from "./school-form";
import { FailedFetch, SchoolMetadata, WaitingDomains } from "./school-metadata";
import { SchoolOverview } from "./school-overview";

const STATUSES = {
  active: <Badge tone="good">Active</Badge>,
  blocked: <Badge tone="neutral">Blocked</Badge>,
  expired: <Badge tone="bad">Metadata expired</Badge>,
};

export const SchoolStatus = ({ school }: { school: IdpView }) =>
  school.replaced_by ? <Badge tone="neutral">Replaced</Badge> : STATUSES[school.status];

function LastResorts({
  school: { entity_id: about, name, status, replaced_by, federation },
}: {
  school: IdpView;
}) {
  const isBlocked = status === "blocked";
  return (
    <div class="card">
      {(!isBlocked || replaced_by) && (
        <p>
          {replaced_by ? "Going back to this IdP?" : "Has the school moved here from another IdP?"}{" "}
          <a href={linkTo(useDesk(), "/school/replace", { id: about })}>Let this one replace the other</a>,
          and people keep their accounts.
        </p>
      )}
      {isBlocked && !replaced_by && (
        <Form action="/school/unblock" about={about} button="Unblock the school" buttonStyle="quiet" />
      )}
      {replaced_by && (
        <Guarded
          label="Use it as a separate school"
          consequence="People can sign in here again, but apps will not take them for the people of the IdP that replaced it."
          action="/school/unblock"
          about={about}
          button={`Unblock ${name}`}
        >
          <input type="hidden" name="confirm_sub_change" value="on" />
        </Guarded>
      )}
      {!(isBlocked && federation) && (
        <Guarded
          label="Remove the school"
          consequence="Its people are signed out of every app, and cannot sign in."
          action="/school/remove"
          about={about}
          button={`Remove ${name}`}
        />
      )}
    </div>
  );
}

const Guide = ({ product }: { product: Product }) => (
  <>
    <Card title="For a first sign-in">
      <FirstSteps product={product} />
    </Card>
    <Card title="When apps need more">
      <LaterSteps product={product} />
    </Card>
  </>
);

export function schoolPage(desk: Desk): Response {
  const idp = requireSchool(desk.operator, chosen(desk));
  const { entityId, product, source } = idp;
  const school = showSchool(desk.operator, entityId);
  const lead = (
    <>
      <SchoolStatus school={school} /> {product.id !== "other" && product.label}
    </>
  );
  const settings = () => (
    <>
      <Card title="Settings">
        <SchoolForm idp={idp} />
      </Card>
      <LastResorts school={school} />
    </>
  );
  return consolePage(
    desk,
    { section: "Schools", title: school.name, lead },
    <>
      {school.warnings.map((warning) => (
        <p class="banner warning">{warning}</p>
      ))}
      <FailedFetch idp={idp} />
      <WaitingDomains school={school} />
      <Tabs
        path="/school"
        about={entityId}
        tabs={[
          { id: "overview", label: "Overview", content: () => <SchoolOverview idp={idp} school={school} /> },
          source.kind === "idp" && {
            id: "guide",
            label: "Guide",
            content: () => <Guide product={product} />,
          },
          { id: "settings", label: "Settings", content: settings },
          { id: "details", label: "Details", content: () => <SchoolMetadata idp={idp} school={school} /> },
          { id: "use", label: "Use", content: () => <Usage idp={entityId} /> },
        ]}
      />
    </>,
  );
}
