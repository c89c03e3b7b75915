import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError } from "../../errors";
import { statusOf } from "../../federation/directory-store";
import { CONFIRM_SUB_CHANGE } from "../../people/sub-change";
import { buildReport } from "../../signin/test/report";
import type { TestReport } from "../../signin/test/schemas";
import { openTest, type TestReports } from "../../signin/test/test-sign-in";
import type { Operator } from "../operator";
import { requireSchool, showSchool, updateSchool } from "../schools/schools";
import type * as schemas from "./schemas";

export function startTest(operator: Operator, { idp, force_authn = false }: Static<typeof schemas.NewTest>) {
  return operator.db.write(() => {
    const school = requireSchool(operator, idp);
    const status = statusOf(school, operator.clock());
    if (status === "blocked") throw new OperatorError("This school is blocked. Unblock it, then test.");
    if (status === "expired") {
      throw new OperatorError("This school's metadata has expired. Renew it, then test.");
    }
    return openTest(operator, school.entityId, force_authn);
  });
}

export function showTest(context: Context & { testReports: TestReports }, id: string): TestReport {
  const result = context.testReports.find(id);
  if (result) return buildReport(context, requireSchool(context, result.idp), result);
  throw new OperatorError(
    "There is no report for this test. Either the school has not answered yet, or the report has been " +
      "deleted, which happens after 15 minutes because it shows personal data. Run the test again.",
    "not_found",
  );
}

export async function makeSuggestedChange(operator: Operator, report: TestReport, setting: string) {
  const suggested = report.suggested_changes.find(({ action }) =>
    Object.hasOwn(action.values ?? {}, setting),
  );
  if (!suggested) throw new OperatorError("The report no longer suggests that change.", "conflict");
  await updateSchool(operator, report.idp, suggested.action.values ?? {});
}

/** Adds one pair to the school's attribute names or roles, and keeps the others. */
export async function addMapping(
  operator: Operator,
  idp: string,
  { setting, sent, meaning }: TestReport["suggestions"][number],
): Promise<void> {
  const others = Object.entries(showSchool(operator, idp)[setting]).filter(
    ([name]) => name.toLowerCase() !== sent.toLowerCase(),
  );
  await updateSchool(operator, idp, { [setting]: Object.fromEntries([...others, [sent, meaning]]) }).catch(
    (error) => {
      if (!(error instanceof OperatorError) || error.fix !== CONFIRM_SUB_CHANGE) throw error;
      // One button is too little for a change that gives everyone a new sub.
      throw new OperatorError(`${error.message} That is done in the school's settings.`, error.kind, {
        action: "update_school",
        id: idp,
      });
    },
  );
}
