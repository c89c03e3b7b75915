import { t } from "elysia";
import { optionalText, text } from "../../http/documentation";
import { FixView } from "../../http/fix-schema";
import { count, EXAMPLE_IDP, flag, nullable, oneOf, strict, texts, time } from "../../http/schema";
import { schemaProperties } from "../declared/schema";
import { confirmSubChange } from "../schemas";
import { SCHOOL_SETTINGS } from "./settings";

const settings = schemaProperties(SCHOOL_SETTINGS);

const changes = {
  ...t.Partial(t.Object(settings)).properties,
  subject_source: optionalText("What `sub` is made from, such as eduPersonPrincipalName."),
  replaces: optionalText(
    "The entity ID or name of the school's old IdP. That one stops working. Its people keep their tokens, and " +
      "their `sub` if this IdP sends the same identifier. To sign them out, remove the old IdP first.",
  ),
  confirm_sub_change: confirmSubChange,
};

const metadataSource = {
  url: optionalText("Where to fetch the metadata, now and from then on."),
  metadata: optionalText("Or the XML itself."),
};

export const NewIdp = t.Object(
  {
    ...metadataSource,
    ...changes,
    confirm_same_school: t.Optional(
      flag(
        "Whether you vouch for new keys or a new address for a school that is in use. `false` refuses them. " +
          "If left out, they are refused where the school has administrators, and otherwise give a warning.",
      ),
    ),
  },
  { ...strict, examples: [{ url: "https://idp.school.example/metadata" }] },
);

export const IdpChanges = t.Object(
  {
    ...changes,
    accept_domains: t.Optional(texts("Those of `waiting_domains` that are the school's own.")),
    relearn_identifiers: t.Optional(
      flag(
        "The school has a new directory. Believe the next object ID or SID that comes with each user name.",
      ),
    ),
    blocked: t.Optional(flag("Keep a school out although a federation lists it.")),
  },
  { ...strict, examples: [{ domains: ["ekskolan.example"] }] },
);

export const IdpView = t.Object({
  entity_id: text("The IdP's name in SAML.", EXAMPLE_IDP),
  ...settings,
  name: text("What pupils see.", "Ekskolan"),
  status: oneOf(["active", "blocked", "expired"], "Only an active school can sign in."),
  federation: nullable(text("The federation that supplies it, or null if it was added directly.")),
  metadata_url: nullable(text("Where its metadata is refreshed from. A password in it is masked.")),
  valid_until: nullable(time("When its metadata expires.")),
  sign_in_url: text("Where people are sent."),
  binding: oneOf(["redirect", "post"], "How they are sent there."),
  single_logout: flag("Whether signing out reaches the school."),
  hidden: flag("Whether its federation asks that pickers leave it out. An app can still name it."),
  error_url: nullable(text("Its own help page, which error pages link to.")),
  metadata_domains: texts("The domains from its metadata that it may speak for."),
  metadata_scopes: texts("An older name for `metadata_domains`."),
  waiting_domains: texts("Domains that its metadata has begun to list. They count once you accept them."),
  first_entity_id: nullable(
    text("The entity ID that the school had first, if this IdP has replaced another."),
  ),
  replaced_by: nullable(text("The IdP that has replaced it.")),
  subject_source: nullable(text("What `sub` is made from. The first real sign-in fixes it.")),
  certificates: t.Array(
    t.Object({ sha256: text("The fingerprint."), expires: nullable(time("Its end date.")) }),
  ),
  warnings: texts("What to know about it."),
});

export const AddedIdp = t.Object({
  ...IdpView.properties,
  replaced: flag("It was there before, and its metadata was replaced."),
  action: t.Optional(FixView),
});

export const NewFederation = t.Object(
  {
    ...metadataSource,
    certificate: text("The federation's signing certificate, as PEM or base64."),
    name: optionalText("What to call it. Adding the same name or address again updates it."),
    only: t.Optional(texts("Keep only these schools.")),
    allow_sha1: t.Optional(flag("Accept SHA-1 on the feed and from its schools.")),
    accept_older: t.Optional(flag("Take this copy even if it is older than the one in use.")),
  },
  { ...strict, examples: [{ url: "https://federation.example/feed.xml", certificate: "MIIC…" }] },
);

export const FederationView = t.Object({
  id: count("Its number."),
  name: text("Its name.", "Example federation"),
  location: nullable(text("The URL or file that it is refreshed from. A password in it is masked.")),
  schools: count("How many of its schools can sign in now."),
  only: texts("The schools that it is limited to."),
  allow_sha1: flag("Whether SHA-1 is accepted."),
  certificates: IdpView.properties.certificates,
  valid_until: nullable(time("When the copy in use expires.")),
  refreshed_at: time("When it was last fetched successfully."),
  next_refresh_at: nullable(time("When it is fetched next.")),
  last_error: nullable(text("Why the last refresh failed.")),
  action: t.Optional(FixView),
  warnings: texts("What was left out, and why."),
});

export const RefreshResult = t.Object({
  name: text("The federation's name, or the IdP's entity ID."),
  schools: count("How many of its schools can sign in now."),
  error: nullable(text("Why the last good copy was kept instead.")),
  action: t.Optional(FixView),
});
