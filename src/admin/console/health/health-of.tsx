import type { Subject } from "../../../audit/outcomes/outcomes";
import { failingIssue } from "../../../operations/health/checks/sign-ins";
import { problemsIn } from "../../../operations/health/findings";
import type { SignInHealth } from "../../../operations/health/status";
import { useDesk } from "../frame/context";
import { Badge, counted, Time } from "../frame/parts";
import { Findings } from "./findings";

export const STATE_BADGES = {
  working: <Badge tone="good">Working</Badge>,
  failing: <Badge tone="bad">Failing</Badge>,
  untried: <Badge tone="neutral">No sign-in yet</Badge>,
};

export const LatestSignIns = ({ last_success, failures }: SignInHealth) => (
  <>
    {last_success ? (
      <>
        Last sign-in <Time value={last_success} />.
      </>
    ) : (
      "No sign-in has succeeded yet."
    )}
    {failures > 0 && ` ${counted(failures, "failure")}${last_success ? " since" : " so far"}.`}
  </>
);

export function LatestCause({ subject, health }: { subject: Subject; health: SignInHealth }) {
  const problems = problemsIn("sign_ins", [failingIssue(useDesk().operator, subject)]);
  if (problems.length > 0) return <Findings findings={problems} />;
  return health.last_failure ? <p>The latest cause: {health.last_failure.detail}</p> : null;
}
