import { resumePruning } from "../../../operations/backups/daily";
import { diagnose } from "../../../operations/health/doctor";
import { confirmMetadataSent } from "../../../operations/health/handover";
import { showStatus } from "../../../operations/health/status";
import { type Desk, linkTo } from "../frame/desk";
import { consolePage } from "../frame/layout";
import { Card, counted } from "../frame/parts";
import type { Section } from "../frame/screen";
import { alerts } from "./alerts";
import { Findings, METADATA_SENT, RESUME_PRUNING } from "./findings";
import { StatusCards } from "./status";

async function healthPage(desk: Desk): Promise<Response> {
  const byLevel = Object.groupBy(await diagnose(desk.operator), ({ level, off }) => (off ? "off" : level));
  const problems = [...(byLevel.error ?? []), ...(byLevel.warning ?? [])];
  const isDamaged = problems.some(({ check }) => check === "database");
  return consolePage(
    desk,
    {
      section: "Health",
      title: "Health",
      lead: `Checked just now. ${problems.length > 0 ? "" : "Nothing needs attention."}`,
    },
    <>
      {problems.length > 0 && (
        <Card title="Needs attention">
          <Findings findings={problems} />
        </Card>
      )}
      {byLevel.off && (
        <Card title="Not set up">
          <Findings findings={byLevel.off} />
        </Card>
      )}
      {!isDamaged && <StatusCards {...showStatus(desk.operator)} />}
      {byLevel.ok && (
        <details class="card">
          <summary>{counted(byLevel.ok.length, "check")} passed</summary>
          <Findings findings={byLevel.ok} />
        </details>
      )}
    </>,
  );
}

export const health: Section = {
  screens: [
    {
      path: "/health",
      id: "consoleHealth",
      role: "helpdesk",
      summary: "Look for problems",
      render: healthPage,
    },
    ...alerts.screens,
  ],
  actions: [
    {
      path: METADATA_SENT,
      id: "consoleConfirmMetadataSent",
      summary: "Confirm that schools have the current metadata",
      formPage: healthPage,
      run: async (desk) => ({ to: linkTo(desk, "/health"), ...(await confirmMetadataSent(desk.operator)) }),
    },
    {
      path: RESUME_PRUNING,
      id: "consoleResumePruning",
      summary: "Let daily backups from before a restore be deleted",
      formPage: healthPage,
      run: async (desk) => ({ to: linkTo(desk, "/health"), ...(await resumePruning(desk.operator)) }),
    },
    ...alerts.actions,
  ],
};
