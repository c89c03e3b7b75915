import type { SentAttribute } from "../identity/attributes";
import type { Scope } from "../identity/scopes";

/** Text by language code, such as "sv". */
export type LocalizedText = Record<string, string>;

export interface Endpoint {
  binding: "redirect" | "post";
  location: string;
  responseLocation?: string;
}

/** What an IdP's metadata says, as far as we use it. */
export interface IdpDescriptor {
  entityId: string;
  names: LocalizedText;
  singleSignOn: Endpoint;
  singleLogout?: Endpoint;
  /** Base64 DER. */
  certificates: string[];
  wantsSignedRequests: boolean;
  scopes: Scope[];
  /** The school has asked to be left out of pickers. */
  hidden?: boolean;
  /** The school's own help page for failed sign-ins. */
  errorUrl?: string;
}

/** The one IdP whose signature a message must carry. */
export interface TrustedSigner {
  entityId: string;
  certificates: string[];
  allowSha1: boolean;
  /** Another name that it goes by when it answers a logout request, in a message that may have no Destination. */
  logoutIssuer?: string;
}

/** This server, as the receiver of a message. */
export interface Receiver {
  entityId: string;
  url: string;
  /** PEM. Several during a key rollover. */
  decryptionKeys: string[];
}

export interface NameId {
  value: string;
  format?: string;
  nameQualifier?: string;
  spNameQualifier?: string;
  spProvidedId?: string;
}

export interface Assertion {
  id: string;
  /** Until then it must be remembered, so that it is accepted only once. */
  acceptedUntil: number;
  nameId: NameId | null;
  attributes: SentAttribute[];
  authnInstant: number;
  /** By the IdP's own account, the person authenticated after we asked. */
  isFresh: boolean;
  /** How long before it wrote the assertion the IdP says that the person authenticated. */
  authnAge: number;
  authnContext: string | null;
  sessionIndex: string | null;
  sessionNotOnOrAfter: number | null;
  /** How far the IdP's clock is ahead of ours. */
  clockOffset: number;
}
