import { OperatorError } from "../../../errors";
import { text } from "../../../http/documentation";
import { FixView } from "../../../http/fix-schema";
import { seeOther } from "../../../http/responses";
import { updateApp } from "../../../operations/apps/apps";
import { ClientChanges } from "../../../operations/apps/schemas";
import { IdpChanges } from "../../../operations/schools/schemas";
import { updateSchool } from "../../../operations/schools/schools";
import { validated } from "../../api/validate";
import { linkTo, type Posted } from "./desk";
import { describeChanges, isComplete } from "./fix";
import { errorPage } from "./messages";
import type { Action } from "./screen";

function postedFix(posted: Posted) {
  try {
    return validated(FixView, JSON.parse(posted.text("fix") ?? ""));
  } catch {
    throw new OperatorError("The change could not be read. Open the page again and retry.");
  }
}

export const applyFix: Action = {
  path: "/fix",
  id: "consoleApplyFix",
  summary: "Make the change that an error or finding suggests",
  fields: { fix: text("The fix as JSON, as the admin API gives it in `action`.") },
  async run(desk, posted) {
    const fix = postedFix(posted);
    if (!isComplete(fix)) throw new OperatorError("This change cannot be made with one button.");
    const { action, id = "", values } = fix;
    const message = `Done: ${describeChanges(fix)}.`;
    if (action === "update_app") {
      const { warnings } = await updateApp(desk.operator, id, validated(ClientChanges, values));
      return { to: linkTo(desk, "/app", { id }), message, warnings };
    }
    await updateSchool(desk.operator, id, validated(IdpChanges, values));
    return { to: linkTo(desk, "/school", { id }), message };
  },
  // The button may have stood on any page, so the refusal gets one of its own.
  formPage: ({ refused, ...desk }) =>
    refused ? errorPage(desk, { ...refused, title: "Nothing was changed" }) : seeOther(desk.home),
};
