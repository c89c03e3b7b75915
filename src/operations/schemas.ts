// What the operations take and return. The admin API validates and documents with these, and the
// command line's --json prints the same shapes.
import type { TSchema } from "@sinclair/typebox";
import { t } from "elysia";
import { optionalText, text } from "../http/documentation";

const texts = (description: string, example?: string) =>
  t.Array(t.String(), { description, ...(example === undefined ? {} : { examples: [[example]] }) });
const flag = (description: string) => t.Boolean({ description });
const count = (description: string) => t.Number({ description });
const nullable = <T extends TSchema>(schema: T) =>
  t.Union([schema, t.Null()], { description: schema.description });
const time = (description: string) => t.String({ description, format: "date-time" });
const oneOf = <const T extends string>(values: readonly T[], description: string) =>
  t.Unsafe<T>(t.String({ description, enum: values, pattern: `^(${values.join("|")})$` }));
const strict = { additionalProperties: false };

const IDP = "https://idp.school.example/saml";

const clientFields = {
  name: text("What pupils see.", "Reading app"),
  redirect_uris: texts("Where sign-ins may return to.", "com.example.reading:/callback"),
  post_logout_uris: texts("Where sign-outs may return to. If empty, the redirect URIs."),
  backchannel_logout_uri: nullable(text("For a web client: where it is told of sign-outs.")),
  origins: texts("Origins allowed by CORS, beside those of the redirect URIs."),
  scopes: texts("What the app may ask for.", "profile"),
  pkce: oneOf(["required", "optional"], "Whether a sign-in without PKCE is refused."),
  sector: nullable(text("Apps with the same sector get the same `sub` for a person.")),
  idps: texts("The schools that may sign in. If empty, all."),
  introspects: texts("For a service client: the apps whose tokens it may see. If empty, all."),
  required_acr: texts("The IdP must report one of these authentication contexts."),
  always_authenticate: flag("Ask for the password at every sign-in."),
  claims_in_id_token: flag("Put the claims in the ID token as well as in UserInfo."),
  refresh_idle_days: count("Days that an unused refresh token lasts."),
  refresh_max_days: count("Days after which the person must sign in again."),
};

const clientIdentity = {
  client_id: text("The app's id.", "7ueo1swctdtc"),
  type: oneOf(
    ["native", "web", "service"],
    "A native client has no secret. A service client signs nobody in.",
  ),
};

const confirmSubChange = t.Optional(flag("Needed for a change that gives people a new `sub`."));

export const NewClient = t.Object(
  { ...t.Partial(t.Object({ ...clientIdentity, ...clientFields })).properties, name: clientFields.name },
  { ...strict, examples: [{ name: "Reading app", redirect_uris: ["com.example.reading:/callback"] }] },
);

export const ClientChanges = t.Object(
  { ...t.Partial(t.Object(clientFields)).properties, confirm_sub_change: confirmSubChange },
  { ...strict, examples: [{ scopes: ["openid", "profile", "school"] }] },
);

export const ClientView = t.Object({
  ...clientIdentity,
  client_secret: optionalText("Shown once, when it is made."),
  ...clientFields,
  issuer: text("What the app's OpenID Connect library needs to find the rest."),
  warnings: texts("What may keep the app from working."),
});

const idpFields = {
  name: text("What pupils see. Empty text goes back to the name in the metadata.", "Ekskolan"),
  scopes: texts("Domains that the school may speak for, beside those in its metadata.", "ekskolan.example"),
  attribute_names: t.Record(t.String(), t.String(), {
    description: "Names that this IdP sends, each with the attribute it stands for.",
    examples: [{ firstName: "givenName" }],
  }),
  allow_sha1: flag("Accept SHA-1 signatures from this IdP."),
};

const metadataSource = {
  url: optionalText("Where to fetch the metadata, now and from then on."),
  metadata: optionalText("Or the XML itself."),
};

export const NewIdp = t.Object(
  { ...metadataSource, ...t.Partial(t.Object(idpFields)).properties },
  { ...strict, examples: [{ url: "https://idp.school.example/metadata" }] },
);

export const IdpChanges = t.Object(
  {
    ...t.Partial(t.Object(idpFields)).properties,
    subject_source: optionalText("What `sub` is made from, such as eduPersonPrincipalName."),
    blocked: t.Optional(flag("Keep a school out although a federation lists it.")),
    confirm_sub_change: confirmSubChange,
  },
  { ...strict, examples: [{ scopes: ["ekskolan.example"] }] },
);

export const IdpView = t.Object({
  entity_id: text("The IdP's name in SAML.", IDP),
  ...idpFields,
  status: oneOf(["active", "blocked", "expired"], "Only an active school can sign in."),
  federation: nullable(text("The federation that supplies it, or null if it was added directly.")),
  metadata_url: nullable(text("Where its metadata is refreshed from.")),
  valid_until: nullable(time("When its metadata expires.")),
  sign_in_url: text("Where people are sent."),
  binding: oneOf(["redirect", "post"], "How they are sent there."),
  single_logout: flag("Whether signing out reaches the school."),
  metadata_scopes: texts("The domains that its metadata lists."),
  subject_source: nullable(text("What `sub` is made from. The first real sign-in fixes it.")),
  certificates: t.Array(
    t.Object({ sha256: text("The fingerprint."), expires: nullable(time("Its end date.")) }),
  ),
});

export const AddedIdp = t.Object({
  ...IdpView.properties,
  replaced: flag("It was there before, and its metadata was replaced."),
  warnings: texts("What to know about it."),
});

export const NewFederation = t.Object(
  {
    ...metadataSource,
    certificate: text("The federation's signing certificate, as PEM or base64."),
    name: optionalText("What to call it. Adding the same name or address again updates it."),
    only: t.Optional(texts("Keep only these schools.")),
    allow_sha1: t.Optional(flag("Accept SHA-1 on the feed and from its schools.")),
  },
  { ...strict, examples: [{ url: "https://federation.example/feed.xml", certificate: "MIIC…" }] },
);

export const FederationView = t.Object({
  id: count("Its number."),
  name: text("Its name.", "Example federation"),
  location: nullable(text("The URL or file that it is refreshed from.")),
  schools: count("How many of its schools can sign in now."),
  only: texts("The schools that it is limited to."),
  allow_sha1: flag("Whether SHA-1 is accepted."),
  certificates: IdpView.properties.certificates,
  valid_until: nullable(time("When the copy in use expires.")),
  refreshed_at: time("When it was last fetched successfully."),
  next_refresh_at: nullable(time("When it is fetched next.")),
  last_error: nullable(text("Why the last refresh failed.")),
  warnings: texts("What was left out, and why."),
});

export const RefreshResult = t.Object({
  name: text("The federation's name, or the IdP's entity ID."),
  schools: count("How many of its schools can sign in now."),
  error: nullable(text("Why the last good copy was kept instead.")),
});

export const Removed = t.Object({ message: text("What was removed, and what follows from it.") });

export const SettingValues = t.Record(t.String(), t.Union([t.String(), t.Number(), t.Array(t.String())]), {
  description: "Settings by name.",
  examples: [{ name: "Ekskolan", session_hours: 8 }],
});

export const KeyView = t.Object({
  id: text("The key's id, which for OIDC is its `kid`."),
  purpose: oneOf(["oidc", "saml"], "It signs ID tokens, or signs and decrypts SAML."),
  state: oneOf(["next", "active", "retired"], "Only the active key signs. Every SAML key decrypts."),
  published: flag("Whether it is in the JWKS or the metadata."),
  created_at: time("When it was made."),
  expires: nullable(time("When its certificate or its publication ends.")),
});

export const KeyRotation = t.Object({ purpose: KeyView.properties.purpose }, strict);

export const RotatedKeys = t.Object({
  message: text("What happened, and what to do next."),
  keys: t.Array(KeyView),
});

export const EventView = t.Object({
  id: count("Pass it as `before` to get older events."),
  time: time("When it happened."),
  kind: oneOf(["sign_in", "sign_out", "failure", "change"], "What sort of event it is."),
  code: text("What happened, for programs.", "saml_signature"),
  detail: text("What happened and what to do. It never holds an attribute value."),
  reference: nullable(text("The code that the person saw.", "K7F3-9QXM")),
  client_id: nullable(text("The app.")),
  idp: nullable(text("The school.")),
  actor: nullable(text("Who made a change.")),
});

export const UserQuery = t.Object(
  {
    identifier: text(
      "What the school knows the person by: a user name or e-mail address.",
      "elev@ekskolan.example",
    ),
    idp: optionalText("Only at this school."),
  },
  strict,
);

export const UserView = t.Object({
  idp: text("The person's school.", IDP),
  school: text("Its name."),
  sessions: count("Browsers in which the person is signed in."),
  apps: t.Array(
    t.Object({
      client_id: clientIdentity.client_id,
      name: clientFields.name,
      sub: text("The person's id in this app."),
      scopes: texts("What the app was granted."),
      signed_in_at: time("When."),
    }),
  ),
  stored_claims: texts("The names of the claims that are stored."),
  events: t.Array(EventView),
});

export const UsersAffected = t.Object({
  people: count("How many matched."),
  message: text("What was done."),
});

export const Finding = t.Object({
  level: oneOf(["ok", "warning", "error"], "An error stops sign-ins or endangers data."),
  check: text("What was looked at.", "metadata"),
  message: text("What was found."),
  fix: nullable(text("What to do.")),
});

export const NewTest = t.Object(
  {
    idp: text("The school's entity ID.", IDP),
    force_authn: t.Optional(flag("Make the IdP ask for a password, to test another account than your own.")),
  },
  strict,
);

export const StartedTest = t.Object({
  id: text("Finds the report, once the browser has been to the school."),
  url: text("Open this in a browser."),
});

export const TestReportView = t.Object({
  idp: text("The school.", IDP),
  passed: flag("Whether a real sign-in would have worked."),
  checks: t.Array(
    t.Object({
      check: text("The check's name."),
      description: text("What it means that it passed."),
      result: oneOf(["passed", "failed", "not_reached"], "Checks stop at the first failure."),
      detail: optionalText("What is wrong and what to do."),
    }),
  ),
  subject_source: nullable(text("What `sub` would be made from.")),
  name_id: nullable(t.Object({ value: t.String(), format: t.Optional(t.String()) })),
  acr: nullable(text("How the person authenticated.")),
  clock_offset_seconds: nullable(count("How far the IdP's clock is ahead.")),
  attributes: t.Array(
    t.Object({
      name: text("As it was sent."),
      read_as: nullable(text("The attribute that it stands for.")),
      values: texts("Its values."),
      dropped: t.Array(t.Object({ values: texts("Values that no app gets."), reason: text("Why.") })),
    }),
  ),
  apps: t.Array(
    t.Object({
      client_id: clientIdentity.client_id,
      name: clientFields.name,
      claims: t.Record(t.String(), t.Unknown(), { description: "What it would receive." }),
      missing: t.Array(t.Object({ claim: t.String(), needs: texts("Attributes that it is made from.") })),
      refusal: nullable(text("Why this app would refuse the sign-in.")),
    }),
  ),
});

export const NewAdminToken = t.Object({ name: optionalText("What it is for.", "monitoring") }, strict);

export const AdminTokenView = t.Object({
  id: text("Revoke it by this."),
  name: text("What it is for."),
  created_at: time("When it was made."),
  token: optionalText("Shown once, when it is made."),
});

export const Activity = t.Array(
  t.Object({
    day: text("In UTC.", "2027-01-31"),
    sign_ins: count("How many."),
    failures: count("How many."),
  }),
);
