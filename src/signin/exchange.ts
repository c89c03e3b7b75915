// What a sign-in keeps of its exchange with the school.
import type { AuthorizationRequest } from "../oidc/authorize/request";
import type { AuthnRequest } from "../saml/requests";
import type { Assertion } from "../saml/types";
import type { Identity } from "../sessions/sessions";
import { SECOND } from "../time";

export interface SignInRequest extends AuthorizationRequest {
  /** The person has said that someone whom we showed is not them. */
  followsNo?: boolean;
}

/** What we asked the IdP. */
export interface Question extends AuthnRequest {
  askedAt: number;
  browserState?: string;
}

/** How long after the request the school answered, and what it says of when the person authenticated. */
export interface Timing extends Pick<Assertion, "isFresh" | "authnAge" | "authnInstant"> {
  took: number;
}

/** Nobody types a password faster. */
export const TYPING_TIME = 2 * SECOND;

export interface Vouched {
  identity: Identity;
  timing: Timing;
  remarks: string;
  /** The name and the lasting identifier do not belong together. `identity.person` is then nobody's. */
  isMismatch?: boolean;
  /** Absent in an answer that was waiting during an upgrade. */
  settingsVersion?: number;
  /** In an administrator's sign-in. See shown-account.ts. */
  sealedAccount?: string;
}

/** What it answered, kept until the browser that asked has collected it and the person has confirmed it. */
export type Answer = Vouched | { declined: string[] };
