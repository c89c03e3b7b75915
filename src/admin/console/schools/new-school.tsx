import { t } from "elysia";
import { PRODUCT_IDS, PRODUCTS, type ProductId } from "../../../federation/products";
import { optionalText } from "../../../http/documentation";
import { NewIdp } from "../../../operations/schools/schemas";
import { addSchool, requireSchool } from "../../../operations/schools/schools";
import { metadataSource } from "../../input";
import { type Desk, linkTo } from "../frame/desk";
import { Checkbox, FileField, Form, TextField } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Card, Row, Rows } from "../frame/parts";
import { asFormFields, fileField, type Section } from "../frame/screen";
import { FirstSteps, Words } from "./guides";

const ABOUT: Record<ProductId, string> = {
  google: "People sign in with their school's Google accounts.",
  entra: "People sign in with their Microsoft 365 accounts.",
  adfs: "The school or municipality runs Active Directory Federation Services.",
  keycloak: "The school or municipality runs Keycloak.",
  other: "Any product that speaks SAML 2.0, such as Shibboleth or SimpleSAMLphp.",
};

function choicePage(desk: Desk): Response {
  const rows = PRODUCT_IDS.map((product) => (
    <Row title={PRODUCTS[product].label} href={linkTo(desk, "/schools/new", { product })}>
      {ABOUT[product]}
    </Row>
  ));
  const federation = (
    <Row title="A federation" href={linkTo(desk, "/federations/new")}>
      Such as Skolfederation. One signed list brings all its schools.
    </Row>
  );
  return consolePage(
    desk,
    { section: "Schools", title: "Add a school" },
    <Card
      title="Where do its pupils and teachers sign in?"
      lead="That system is the school's identity provider (IdP). It checks their passwords, and AppProxy never sees them."
    >
      <Rows>{rows.toSpliced(-1, 0, federation)}</Rows>
    </Card>,
  );
}

const MetadataFields = ({ address }: { address?: string }) =>
  address ? (
    <>
      <TextField name="url" label="Metadata address" hint={<Words text={address} />} />
      <FileField
        name="metadata"
        label="Or a metadata file"
        hint="An address is better, since AppProxy then fetches new keys by itself."
      />
    </>
  ) : (
    <FileField
      name="metadata"
      label="The metadata file"
      hint="The one that you downloaded. Add the school again when its certificate is replaced."
      required
    />
  );

function newPage(desk: Desk): Response {
  const product = desk.refused
    ? String(desk.refused.form.get("product") ?? "other")
    : (desk.query.get("product") ?? "");
  const guide = Object.values(PRODUCTS).find(({ id }) => id === product);
  if (!guide) return choicePage(desk);
  // The products that we know put no school's name in their metadata.
  const needsName = product !== "other";
  return consolePage(
    desk,
    {
      section: "Schools",
      title: product === "other" ? "Add a school" : `Add a school with ${guide.label}`,
      lead: "The school's identity provider (IdP) and this server must each be told about the other. They then talk in a standard called SAML.",
      actions: (
        <a class="quiet button" href={linkTo(desk, "/schools/new")}>
          Choose another product
        </a>
      ),
    },
    <>
      <Card title={`First: ${needsName ? `in ${guide.label}` : "at the school's IdP"}`}>
        <FirstSteps product={guide} />
      </Card>
      <Card
        title="Then: here"
        lead="Bring the IdP's metadata, which lists its addresses and keys. Adding a school again replaces its metadata and keeps its settings."
      >
        <Form action="/schools/new" button="Add the school" busy="Adding…" takesFiles>
          <input type="hidden" name="product" value={product} />
          <MetadataFields address={guide.metadataAddress} />
          <TextField
            name="name"
            label={needsName ? "School name" : "School name (optional)"}
            hint="What pupils see."
          />
          {(desk.refused?.fix?.values?.confirm_same_school ||
            desk.refused?.form.has("confirm_same_school")) && (
            <Checkbox
              name="confirm_same_school"
              label="This metadata came from that very school"
              hint="If you used a file, choose it again."
            />
          )}
        </Form>
      </Card>
    </>,
  );
}

const product = optionalText(`Whose steps to show: ${PRODUCT_IDS.join(", ")}.`);

export const newSchool: Section = {
  screens: [
    {
      path: "/schools/new",
      id: "consoleNewSchool",
      summary: "See the steps and the form for a new school",
      query: t.Object({ product }),
      render: newPage,
    },
  ],
  actions: [
    {
      path: "/schools/new",
      id: "consoleAddSchool",
      summary: "Add a school",
      fields: {
        ...asFormFields(t.Pick(NewIdp, ["url", "name", "confirm_same_school"])),
        metadata: fileField("The metadata file."),
        address_of: optionalText("In place of `url`: a school whose address now describes another IdP."),
        product,
      },
      takesFiles: true,
      formPage: newPage,
      async run(desk, posted) {
        // The address may hold a password, so no page repeats it.
        const earlier = posted.text("address_of");
        const url = (earlier && requireSchool(desk.operator, earlier).source.location) || posted.text("url");
        const from = metadataSource(url, await posted.file("metadata"));
        const added = await addSchool(desk.operator, from, {
          name: posted.text("name") || undefined,
          confirm_same_school: posted.checked("confirm_same_school"),
        });
        const { entity_id: id, name, replaced, action, warnings } = added;
        const done = `${replaced ? "Replaced the metadata of" : "Added"} ${name}.`;
        const old = action?.values?.replaces;
        return typeof old === "string"
          ? { to: linkTo(desk, "/school/replace", { id, old }), message: done, warnings }
          : { to: linkTo(desk, "/school", { id }), message: `${done} Now try a test sign-in.` };
      },
    },
  ],
};
