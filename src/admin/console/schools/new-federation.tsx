import { type Desk, linkTo } from "../frame/desk";
import { Advanced, Checkbox, FileField, Form, LinesField, TextField } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Card } from "../frame/parts";
import { Steps } from "./guides";
import { MetadataLink, ServiceValues } from "./service-details";

const stepsToJoin = (desk: Desk) => ({
  "Get this server ready": (
    <p>
      <a href={linkTo(desk, "/apps")}>Register your apps</a>, since this server asks schools only for what
      they may receive. Then fill in{" "}
      <a href={linkTo(desk, "/settings", { tab: "federation" })}>your organisation</a> and{" "}
      <a href={linkTo(desk, "/settings")}>contact address</a>.
    </p>
  ),
  "Register it as a service provider (SP)": (
    <>
      <p>
        The federation wants an XML file of this server's addresses and keys. Give it this address, or{" "}
        <MetadataLink />.
      </p>
      <ServiceValues labels={{ metadata: "Metadata" }} />
    </>
  ),
  "Get its feed address and signing certificate": (
    <p>The feed is the federation's list of schools. The certificate proves that the list is theirs.</p>
  ),
});

export const newPage = (desk: Desk) =>
  consolePage(
    desk,
    {
      section: "Schools",
      title: "Join a federation",
      lead:
        "A federation publishes one signed list of its schools. " +
        "New schools, removed schools and changed keys then need nothing from you.",
    },
    <>
      <Card title="First: at the federation">
        <Steps steps={stepsToJoin(desk)} />
      </Card>
      <Card
        title="Then: here"
        lead="Adding the same address or name again updates the federation, for instance with a new certificate."
      >
        <Form action="/federations/new" button="Join" busy="Checking the feed…" takesFiles>
          <TextField name="url" label="Feed address" hint="The federation's signed metadata." />
          <FileField
            name="certificate"
            label="Signing certificate"
            hint="Get it from the federation, and compare its fingerprint with the one they publish. Everything rests on it."
            required
          />
          <TextField name="name" label="Name (optional)" />
          <Advanced>
            <FileField
              name="metadata"
              label="A feed file, in place of the address"
              hint="At most 20 MB. It is never refreshed."
            />
            <LinesField
              name="only"
              label="Only these schools"
              hint="Their names in SAML (entity IDs), one on each line. Empty means all."
            />
            <Checkbox
              name="allow_sha1"
              label="Accept SHA-1 signatures"
              hint="On the feed and from its schools. SHA-1 is no longer safe."
            />
            <Checkbox
              name="accept_older"
              label="Take this copy even if it is older than the one in use"
              hint="Only when the federation says that it is the current one."
            />
          </Advanced>
        </Form>
      </Card>
    </>,
  );
