import type { Idp } from "../../../federation/directory-store";
import { masked } from "../../../federation/names";
import { findSource } from "../../../federation/source-store";
import type { IdpView } from "../../../operations/schools/view";
import { isoTime } from "../../../time";
import { useDesk } from "../frame/context";
import { linkTo } from "../frame/desk";
import { Checkbox, Form } from "../frame/forms";
import { Card, Certificates, Facts, Time } from "../frame/parts";

export const WaitingDomains = ({ school }: { school: IdpView }) =>
  school.waiting_domains.length > 0 && (
    <Card
      title="New domains are waiting for you"
      lead="The school's metadata has begun to list these. Accept only those that are its own, since it can then send any user name that ends in them."
    >
      <Form action="/school/domains" about={school.entity_id} button="Accept the ticked domains">
        {school.waiting_domains.map((domain) => (
          <Checkbox name="accept_domains" value={domain} label={domain} />
        ))}
      </Form>
    </Card>
  );

function Origin({ idp: { source, product } }: { idp: Idp }) {
  const desk = useDesk();
  const { id, kind, name, location } = source;
  if (kind === "federation") return <a href={linkTo(desk, "/federation", { id: String(id) })}>{name}</a>;
  if (location) return <>{masked(location)}</>;
  const again = linkTo(desk, "/schools/new", { product: product.id });
  return (
    <>
      A file. <a href={again}>Add it again to replace it.</a>
    </>
  );
}

/** If the address now describes another IdP, adding that one leads on to replacing this one. */
export function FailedFetch({ idp }: { idp: Idp }) {
  const { operator, refused } = useDesk();
  const { lastError, lastFix } = findSource(operator.db, idp.source.id) ?? {};
  if (!lastError) return null;
  return (
    <div class="banner bad">
      <p>
        The last fetch failed, so the copy before it is still used.{" "}
        {refused?.message !== lastError && lastError}
      </p>
      {lastFix?.values?.replaces && (
        <Form action="/schools/new" button="Add the new IdP" busy="Adding…" takesFiles>
          <input type="hidden" name="address_of" value={idp.entityId} />
        </Form>
      )}
    </div>
  );
}

function signingOut({ single_logout, sign_out_url }: IdpView): string {
  if (single_logout) return "Reaches the school too";
  return sign_out_url
    ? `Does not reach the school, so people get a button that leads to ${sign_out_url}`
    : "Does not reach the school, and people are told so";
}

export function SchoolMetadata({ idp, school }: { idp: Idp; school: IdpView }) {
  const source = findSource(useDesk().operator.db, idp.source.id);
  if (!source) return null;
  const { entity_id, valid_until, first_entity_id } = school;
  const fetchNow = source.location && (
    <Form
      action="/school/refresh"
      about={entity_id}
      button="Fetch now"
      busy="Fetching…"
      buttonStyle="small quiet"
    />
  );
  return (
    <Card
      title="From its metadata"
      lead="What the school's identity provider (IdP) says about itself."
      aside={fetchNow}
    >
      <Facts
        facts={{
          "Entity ID (its name in SAML)": <code>{entity_id}</code>,
          "The school's first entity ID": first_entity_id && <code>{first_entity_id}</code>,
          Source: <Origin idp={idp} />,
          [source.location ? "Fetched" : "Added"]: <Time value={isoTime(source.refreshedAt)} />,
          "Valid until": valid_until && <Time value={valid_until} />,
          "Sign-in address": school.sign_in_url,
          "Signing out": signingOut(school),
          "In the list that pupils choose from":
            school.hidden && "No, at its own wish. An app or a link can name it.",
          "Its help page": school.error_url,
          "Domains of its user names": school.metadata_domains.join(", ") || "None listed",
          "Certificates it signs with (SHA-256 fingerprints)": (
            <Certificates certificates={school.certificates} />
          ),
        }}
      />
    </Card>
  );
}
