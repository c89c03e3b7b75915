import type { Idp, IdpSettings } from "../../federation/directory-store";
import { PRODUCT_IDS, PRODUCTS } from "../../federation/products";
import { attributeMeant } from "../../identity/attributes";
import { ROLES, roleNamed } from "../../identity/roles";
import { type Settings, shownValues } from "../declared/setting";
import { readDomain, readMappings } from "./typed-values";

export const SCHOOL_SETTINGS = {
  name: {
    type: "optional",
    column: "name",
    flag: "--name <text>",
    part: "main",
    label: "Name",
    help: "What pupils see. If empty, the name in the metadata is used.",
    example: "Ekskolan",
  },
  domains: {
    type: "list",
    column: "scopes",
    flag: "--domain <domain>",
    formerly: { name: "scopes", flag: "--scope <domain>" },
    part: "main",
    label: "Domains",
    help: "What follows @ in the school's user names, beside the domains in its metadata. User names and roles with other domains are dropped.",
    example: "ekskolan.example",
    separator: /[\s,;]+/,
    store: (domains) => [...new Set(domains.map(readDomain))],
  },
  trust_email: {
    type: "switch",
    column: "trustEmail",
    flag: "--trust-email",
    part: "main",
    label: "Trust its e-mail addresses",
    help: "Apps are told that an address in the school's domains is verified. Only if people cannot change their own.",
  },
  roles: {
    type: "pairs",
    column: "roleGroups",
    flag: "--role <group=role>",
    part: "mappings",
    label: "Roles from groups",
    help: `For a school that sends only groups, such as Pedagoger=teacher. The roles are ${ROLES.join(", ")}.`,
    store: (pairs) => readMappings(pairs, roleNamed),
    show: ({ roleGroups }) => Object.fromEntries(roleGroups),
  },
  attribute_names: {
    type: "pairs",
    column: "attributeNames",
    flag: "--attribute <sent=known>",
    part: "mappings",
    label: "Attribute names",
    help: "An attribute is one detail about a person. If the IdP has its own name for one, say what it stands for, such as firstName=givenName.",
    store: (pairs) => readMappings(pairs, attributeMeant),
    show: ({ attributeNames }) => Object.fromEntries(attributeNames),
  },
  group_separator: {
    type: "optional",
    column: "groupSeparator",
    flag: "--group-separator <text>",
    part: "mappings",
    label: "Group separator",
    help: "For a school that sends several groups in one value, such as ; in 7A;Personal.",
    example: ";",
  },
  product: {
    type: "choice",
    column: "product",
    flag: "--product <product>",
    part: "advanced",
    label: "Product",
    help: "What the school's IdP is. It is recognised from the metadata, and decides defaults and advice.",
    choices: Object.fromEntries(PRODUCT_IDS.map((id) => [id, PRODUCTS[id].label])),
  },
  sign_out_url: {
    type: "optional",
    column: "signOutUrl",
    flag: "--sign-out-url <url>",
    part: "advanced",
    label: "Sign-out address",
    help: "Where a person signs out at a school that has no single logout. If empty, the product's usual address is used.",
    example: "https://idp.school.example/logout",
  },
  doubt_quick_answers: {
    type: "switch",
    column: "doubtQuickAnswers",
    flag: "--doubt-quick-answers",
    part: "advanced",
    label: "Doubt quick answers",
    help: 'For an IdP that says "just signed in" even when it asked for no password, as Keycloak does. In a new browser, people are then asked "Is this you?" after a quick answer.',
  },
  assurance_attribute: {
    type: "switch",
    column: "assuranceAttribute",
    flag: "--assurance-attribute",
    part: "advanced",
    label: "Read two-factor from eduPersonAssurance",
    help: "Lets that attribute meet an app's required authentication context. Only if the school uses it to describe each sign-in, as Skolfederation's may. Elsewhere it describes the account, and not this sign-in.",
  },
  allow_sha1: {
    type: "switch",
    column: "allowSha1",
    flag: "--allow-sha1",
    part: "advanced",
    label: "Accept SHA-1 signatures",
    help: "SHA-1 is no longer safe. Only for an old IdP that cannot use SHA-256.",
  },
} as const satisfies Settings<IdpSettings, undefined>;

/** With what the product implies, where the operator has set nothing. */
export const settingsInEffect = ({ settings, product, signOutUrl, doubtQuickAnswers }: Idp) =>
  shownValues(SCHOOL_SETTINGS, { ...settings, product: product.id, signOutUrl, doubtQuickAnswers });
