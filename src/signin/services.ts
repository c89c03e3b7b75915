import type { BrowserServices, Visit } from "../browser/visit";
import type { Refetching } from "../federation/current-keys";
import type { SamlChecker } from "../saml/checker";
import type { TestReports } from "./test/test-sign-in";

export interface SignInServices extends BrowserServices, Refetching {
  readonly saml: SamlChecker;
  readonly testReports: TestReports;
}

export type SignInVisit = Visit<SignInServices>;
