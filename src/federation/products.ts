// What we know of each product that schools run. Defaults, the test sign-in, findings and guides all read it here.
import type { AttributeName } from "../identity/attributes";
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
  /** The attribute that stays with an account through a rename, and is never given to another. */
  lastingIdentifier?: AttributeName;
  /** It answers from its session even when it is told to ask for the password. */
  ignoresForceAuthn?: boolean;
  /** It writes the time of its answer as AuthnInstant, also when it answers from its session. */
  writesCurrentTime?: boolean;
  /** The Issuer of its LogoutResponse, where that is not its entity ID. */
  logoutIssuer?(entityId: string): string;
}

export const PRODUCTS: Record<ProductId, Product> = {
  google: {
    id: "google",
    label: "Google Workspace",
    entityId: /^https:\/\/accounts\.google\.com\/o\/saml2\b/,
    signOutPath: "/Logout",
    ignoresForceAuthn: true,
  },
  entra: {
    id: "entra",
    label: "Microsoft Entra ID",
    entityId: /^https:\/\/sts\.windows\.net\/[^/]+\//,
    signOutPath: "/common/oauth2/v2.0/logout",
    lastingIdentifier: "objectidentifier",
    logoutIssuer: (entityId) => entityId.replace("//sts.windows.net/", "//login.microsoftonline.com/"),
  },
  adfs: {
    id: "adfs",
    label: "AD FS",
    entityId: /\/adfs\/services\/trust\/?$/i,
    signInPath: /^\/adfs\/ls\/?$/i,
    signOutPath: "/adfs/ls/?wa=wsignout1.0",
    lastingIdentifier: "primarysid",
  },
  keycloak: {
    id: "keycloak",
    label: "Keycloak",
    signInPath: /\/realms\/[^/]+\/protocol\/saml$/,
    signOutPath: "openid-connect/logout",
    writesCurrentTime: true,
  },
  other: { id: "other", label: "Other" },
};

/** From what every stored school has, so that it also works for metadata that cannot be fetched again. */
export function recogniseProduct({ entityId, singleSignOn }: IdpDescriptor): Product {
  const { pathname } = new URL(singleSignOn.location);
  const matches = (product: Product) =>
    product.entityId?.test(entityId) || product.signInPath?.test(pathname);
  return Object.values(PRODUCTS).find(matches) ?? PRODUCTS.other;
}

export const usualSignOutUrl = ({ signOutPath }: Product, { singleSignOn }: IdpDescriptor): string | null =>
  signOutPath ? new URL(signOutPath, singleSignOn.location).href : null;
