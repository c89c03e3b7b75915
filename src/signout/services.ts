import type { BrowserServices, Visit } from "../browser/visit";
import type { Refetching } from "../federation/current-keys";
import type { SamlChecker } from "../saml/checker";

export interface SignOutServices extends BrowserServices, Refetching {
  readonly saml: SamlChecker;
}

export type SignOutVisit = Visit<SignOutServices>;
