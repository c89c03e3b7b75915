import type { Check } from "../saml/rejection";
import type { IdpDescriptor } from "../saml/types";

export const PRODUCT_IDS = ["google", "entra", "adfs", "keycloak", "other"] as const;

export type ProductId = (typeof PRODUCT_IDS)[number];

export interface Product {
  id: ProductId;
  label: string;
  /** Its entity IDs, and the paths of its sign-in addresses. Either is enough to recognise it. */
  entityId?: RegExp;
  signInPath?: RegExp;
  /** Where a person signs out by hand, relative to the sign-in address. */
  signOutPath?: string;
  /** It answers from its session even when it is told to ask for the password. */
  ignoresForceAuthn?: boolean;
  /** It writes the time of its answer as AuthnInstant, also when it answers from its session. */
  writesCurrentTime?: boolean;
  /** The Issuer of its LogoutResponse, where that is not its entity ID. */
  logoutIssuer?(entityId: string): string;
  /** It tells of two factors in an attribute, and fails if it is asked for them as a context. */
  twoFactor?: { attribute: string; value: string };
  /** The attribute that holds the user name. */
  userName?: string;
  /** What its own form calls this server's values. It needs none of the others. */
  fields: Partial<Record<"entityId" | "acs" | "slo" | "metadata", string>>;
  /** How to make it send something, and what usually causes a failed check. */
  advice: Record<"create" | "names" | "groups", string> &
    Partial<Record<"users" | "groupNames" | "twoFactor" | "identifier" | Check, string>>;
  /** Where its metadata is. Without this, it gives only a file. */
  metadataAddress?: string;
  /** What it shows on its own pages, where AppProxy cannot see it, and what to do. */
  errors?: Record<string, string>;
}

const google: Product = {
  id: "google",
  label: "Google Workspace",
  entityId: /^https:\/\/accounts\.google\.com\/o\/saml2\b/,
  signOutPath: "/Logout",
  ignoresForceAuthn: true,
  fields: { acs: "ACS URL", entityId: "Entity ID" },
  advice: {
    create:
      "In the Admin console, open “Web and mobile apps” and choose “Add custom SAML app”. Press “Download metadata”.",
    identifier: "Set “Name ID format” to EMAIL, and keep the primary e-mail address as “Name ID”.",
    names:
      "Under “Attribute mapping”, send “First name” as givenName, “Last name” as sn and “Primary email” as mail.",
    users: "Under “User access”, turn the app on.",
    groups:
      "Under “Group membership”, enter each group that you need, and set “App attribute” to groups. Google sends only the groups entered there, at most 75.",
    twoFactor: "Google does not say whether two factors were used, so no app can require them here.",
  },
  errors: {
    app_not_configured_for_user:
      "The browser is signed in to a Google account outside the school, or “Entity ID” differs from this server's.",
    app_not_enabled_for_user: "Turn the app on for this person under “User access”. It can take a day.",
  },
};

const entra: Product = {
  id: "entra",
  label: "Microsoft Entra ID",
  entityId: /^https:\/\/sts\.windows\.net\/[^/]+\//,
  signOutPath: "/common/oauth2/v2.0/logout",
  logoutIssuer: (entityId) => entityId.replace("//sts.windows.net/", "//login.microsoftonline.com/"),
  twoFactor: {
    attribute: "http://schemas.microsoft.com/claims/authnmethodsreferences",
    value: "http://schemas.microsoft.com/claims/multipleauthn",
  },
  userName: "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/name",
  fields: { entityId: "Identifier (Entity ID)", acs: "Reply URL", slo: "Logout Url" },
  advice: {
    create:
      "Under “Enterprise applications”, choose “New application” and “Create your own application” (non-gallery). Under “Single sign-on”, choose SAML and edit “Basic SAML Configuration”.",
    names: "Under “Attributes & Claims”, keep givenname, surname and emailaddress.",
    users: "Add who may sign in under “Users and groups”.",
    groups:
      "Under “Attributes & Claims”, choose “Add a group claim”, with “Groups assigned to the application”.",
    groupNames:
      "In the group claim, set “Source attribute” to “Cloud-only group display names”, or to sAMAccountName for groups from Active Directory. " +
      "Assign each group under “Users and groups”, which needs an Entra ID P1 licence. Members of nested groups do not count. " +
      "Without the licence, choose “Security groups” and use each group's object ID as its name.",
    twoFactor:
      "In Entra ID, require two factors with a “Conditional Access” policy for the application. AppProxy cannot ask for them.",
    signature:
      "Add the school by its “App Federation Metadata Url”. The tenant's own metadata has other certificates.",
  },
  metadataAddress: "The “App Federation Metadata Url”, under “SAML Certificates”.",
  errors: {
    AADSTS700016: "“Identifier (Entity ID)” differs from this server's.",
    AADSTS50011: "“Reply URL” differs from this server's.",
    AADSTS50105: "Add the person, or a group that they are directly in, under “Users and groups”.",
    AADSTS75011:
      "An app asked for an authentication context that the sign-in did not match. For two factors, require https://refeds.org/profile/mfa.",
    "Signing out stops at Microsoft": "“Logout Url” is empty, or differs from this server's.",
  },
};

const adfs: Product = {
  id: "adfs",
  label: "AD FS",
  entityId: /\/adfs\/services\/trust\/?$/i,
  signInPath: /^\/adfs\/ls\/?$/i,
  signOutPath: "/adfs/ls/?wa=wsignout1.0",
  fields: { metadata: "Federation metadata address" },
  advice: {
    create: "In AD FS Management, choose “Add Relying Party Trust” and “Claims aware”.",
    names:
      "Under “Edit Claim Issuance Policy”, add the rule “Send LDAP Attributes as Claims”. Send Given-Name as “Given Name”, Surname as “Surname” and E-Mail-Addresses as “E-Mail Address”.",
    identifier:
      "In the rule “Send LDAP Attributes as Claims”, send User-Principal-Name as “Name ID”. Add the rule “Pass Through or Filter an Incoming Claim” for “Primary SID”, which survives a rename.",
    groups:
      "In the rule “Send LDAP Attributes as Claims”, send “Token-Groups - Unqualified Names” as “Group”.",
  },
  metadataAddress: "It is https://YOUR_AD_FS/FederationMetadata/2007-06/FederationMetadata.xml",
};

const keycloak: Product = {
  id: "keycloak",
  label: "Keycloak",
  signInPath: /\/realms\/[^/]+\/protocol\/saml$/,
  signOutPath: "openid-connect/logout",
  writesCurrentTime: true,
  fields: { metadata: "Metadata" },
  advice: {
    create: "Under “Clients”, choose “Import client”. Turn “Client signature required” off.",
    identifier: "Set “Name ID format” to persistent, and turn “Force name ID format” on.",
    names: "In the client's dedicated scope, add the predefined mappers X500 givenName, surname and email.",
    groups:
      "In the client's dedicated scope, add a “Group list” mapper named groups, without “Full group path”.",
  },
  metadataAddress: "The “SAML 2.0 Identity Provider Metadata” link, under “Realm settings”.",
};

const other: Product = {
  id: "other",
  label: "Other",
  fields: {
    metadata: "Metadata",
    entityId: "Entity ID (identifier)",
    acs: "Reply URL (ACS)",
    slo: "Logout URL",
  },
  advice: {
    create: "Add a SAML application, or service provider (SP).",
    identifier:
      "Have the IdP send a lasting id: eduPersonPrincipalName, subject-id, pairwise-id or a persistent NameID.",
    names: "Have the IdP send givenName, sn and mail.",
    groups: "Have the IdP send groups as isMemberOf.",
  },
  metadataAddress: "Where the IdP publishes its metadata.",
};

export const PRODUCTS: Record<ProductId, Product> = { google, entra, adfs, keycloak, other };

/** From what every stored school has, so that it also works for metadata that cannot be fetched again. */
export function recogniseProduct({ entityId, singleSignOn }: IdpDescriptor): Product {
  const { pathname } = new URL(singleSignOn.location);
  const matches = (product: Product) =>
    product.entityId?.test(entityId) || product.signInPath?.test(pathname);
  return Object.values(PRODUCTS).find(matches) ?? other;
}

export const usualSignOutUrl = ({ signOutPath }: Product, { singleSignOn }: IdpDescriptor): string | null =>
  signOutPath ? new URL(signOutPath, singleSignOn.location).href : null;
