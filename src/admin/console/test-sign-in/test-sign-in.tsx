import { t } from "elysia";
import { OperatorError } from "../../../errors";
import { text } from "../../../http/documentation";
import { showSchool } from "../../../operations/schools/schools";
import { NewTest } from "../../../operations/test-sign-in/schemas";
import { addMapping, makeSuggestedChange, showTest, startTest } from "../../../operations/test-sign-in/tests";
import { type TestReport, TestReportView } from "../../../signin/test/schemas";
import { chosen, type Desk, linkTo } from "../frame/desk";
import { FixControl } from "../frame/fix";
import { Form } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Badge, Facts, Row, Rows } from "../frame/parts";
import { asFormFields, type Section, which } from "../frame/screen";
import { Words } from "../schools/guides";
import { schoolPage } from "../schools/school-page";
import { ADD_MAPPING, MAKE_CHANGE, MapAttribute, MapGroup, SuggestedChanges, Suggestions } from "./mappings";
import { Recognition } from "./recognition";
import { Attributes, RuleFacts } from "./sent";
import { Verdicts } from "./verdicts";

const RESULTS = {
  passed: <Badge tone="good">Passed</Badge>,
  failed: <Badge tone="bad">Failed</Badge>,
  not_reached: <Badge tone="neutral">Not reached</Badge>,
};

const Checks = ({ passed, checks, acr, clock_offset_seconds: offset }: TestReport) => (
  <details class="card" open={!passed}>
    <summary>{passed ? `All ${checks.length} checks passed` : "Checks"}</summary>
    <Rows>
      {checks.map(({ description, result }) => (
        <Row title={description} aside={RESULTS[result]} />
      ))}
    </Rows>
    <Facts
      facts={{
        "Authentication context": acr,
        "The IdP's clock": offset !== null && `${Math.abs(offset)} s from this server's`,
      }}
    />
  </details>
);

function reportPage(desk: Desk, id: string): Response {
  const report = showTest(desk.operator, id);
  const school = showSchool(desk.operator, report.idp);
  const failure = report.checks.find(({ result }) => result === "failed");
  const actions = (
    <>
      <Form action="/tests" about={report.idp} button="Test again" />
      <a class="quiet button" href={linkTo(desk, "/school", { id: report.idp, tab: "settings" })}>
        School settings
      </a>
    </>
  );
  return consolePage(
    desk,
    {
      section: "Schools",
      title: `Test sign-in at ${school.name}`,
      lead: "This report is deleted after 15 minutes.",
      actions,
    },
    <>
      <div class={`banner ${failure ? "bad" : "good"}`}>
        <strong>{failure ? "A real sign-in would fail." : "A real sign-in would work."}</strong>
        <p>{failure?.detail ?? `People here are identified by ${report.subject_source}.`}</p>
        <FixControl fix={failure?.action} />
      </div>
      {report.warnings.map((warning) => (
        <p class="banner warning">
          <Words text={warning} />
        </p>
      ))}
      <SuggestedChanges id={id} report={report} />
      <Suggestions id={id} report={report} />
      {report.passed && <Verdicts {...report} />}
      {report.clock_offset_seconds !== null && (
        <>
          <RuleFacts {...report}>
            <MapGroup id={id} report={report} />
          </RuleFacts>
          <Attributes {...report}>
            <MapAttribute id={id} report={report} />
          </Attributes>
          <Recognition {...report} />
        </>
      )}
      <Checks {...report} />
    </>,
  );
}

const backToReport = (desk: Desk) => ({
  to: linkTo(desk, `/tests/${chosen(desk)}`),
  message: "Saved in the school's settings. The report below now takes it into account.",
});

export const testSignIn: Section = {
  screens: [
    {
      path: "/tests/:id",
      id: "consoleTestReport",
      summary: "Read a test sign-in's report",
      render: (desk) => reportPage(desk, desk.id),
    },
  ],
  actions: [
    {
      path: "/tests",
      id: "consoleStartTest",
      summary: "Start a test sign-in",
      query: which("school's entity ID"),
      fields: asFormFields(t.Pick(NewTest, ["force_authn"])),
      formPage: schoolPage,
      run: async (desk, posted) => ({
        to: (
          await startTest(desk.operator, { idp: chosen(desk), force_authn: posted.checked("force_authn") })
        ).url,
      }),
    },
    {
      path: ADD_MAPPING,
      id: "consoleAddMapping",
      summary: "Say what an attribute or group in a test's report stands for",
      query: which("test's id"),
      fields: asFormFields(TestReportView.properties.suggestions.items),
      formPage: (desk) => reportPage(desk, chosen(desk)),
      async run(desk, posted) {
        const { idp } = showTest(desk.operator, chosen(desk));
        const setting = posted.text("setting") === "roles" ? "roles" : "attribute_names";
        const [sent, meaning] = [posted.text("sent"), posted.text("meaning")];
        if (!sent || !meaning) throw new OperatorError("Choose what it stands for.");
        await addMapping(desk.operator, idp, { setting, sent, meaning });
        return backToReport(desk);
      },
    },
    {
      path: MAKE_CHANGE,
      id: "consoleMakeSuggestedChange",
      summary: "Change a setting as a test's report suggests",
      query: which("test's id"),
      fields: { setting: text("The setting's name.", "group_separator") },
      formPage: (desk) => reportPage(desk, chosen(desk)),
      async run(desk, posted) {
        await makeSuggestedChange(
          desk.operator,
          showTest(desk.operator, chosen(desk)),
          posted.text("setting") ?? "",
        );
        return backToReport(desk);
      },
    },
  ],
};
