// The operator's test: a real round through a school's IdP that issues nothing and fixes nothing.

import { recordEvent } from "../../audit/events";
import { noteSuccess } from "../../audit/outcomes/outcomes";
import { Problem } from "../../browser/problem";
import type { BrowserServices, Visit } from "../../browser/visit";
import type { Context } from "../../context";
import { type Idp, saveIdpSettings } from "../../federation/directory-store";
import { noteSentNames } from "../../federation/sent-names";
import { pick, readQuery } from "../../http/parameters";
import { seeOther } from "../../http/responses";
import { publicUrlOf } from "../../instance/settings";
import { deliver } from "../../pages/hand-off";
import { PATHS } from "../../paths";
import { Rejection } from "../../saml/rejection";
import { newMessageId, sendAuthnRequest } from "../../saml/requests";
import type { ResponseOutcome } from "../../saml/response";
import { hashSecret, newSecret } from "../../secrets";
import { type Clock, MINUTE } from "../../time";
import { appendQuery } from "../../urls";
import type { Question } from "../exchange";
import { advance, checkStage, findRow, openSignIn, requireIdp } from "../pending";
import type { SignInRow } from "../pending-store";
import { StepParameters } from "../route-docs";
import { buildReport, type TestResult } from "./report";

const REPORT_LIFE = 15 * MINUTE;
const MAX_REPORTS = 20;

/** Results hold attribute values, so they are kept briefly and only in memory. */
export class TestReports {
  private readonly results = new Map<string, { result: TestResult; expiresAt: number }>();

  constructor(private readonly clock: Clock) {}

  keep(id: string, result: TestResult): void {
    this.results.set(id, { result, expiresAt: this.clock() + REPORT_LIFE });
    this.sweep();
  }

  find(id: string): TestResult | undefined {
    this.sweep();
    return this.results.get(id)?.result;
  }

  sweep(): void {
    for (const [id, { expiresAt }] of this.results) {
      if (expiresAt <= this.clock() || this.results.size > MAX_REPORTS) this.results.delete(id);
    }
  }
}

/** Inside a write. `url` is for a browser to open; `id` then finds the report. */
export function openTest(context: Context, idp: string, forceAuthn: boolean): { id: string; url: string } {
  const handle = newSecret();
  const question = {
    requestId: newMessageId(),
    askedAt: context.clock(),
    forceAuthn,
    isPassive: false,
    contexts: [],
  };
  openSignIn(context, handle, { stage: "asked", idp, question });
  return {
    id: hashSecret(handle),
    url: appendQuery(publicUrlOf(context.db, PATHS.test), { signin: handle }),
  };
}

export async function sendTestToSchool(visit: Visit): Promise<Response> {
  const { signin } = pick(StepParameters, readQuery(visit.request));
  const row = findRow(visit, signin);
  if (row.clientId !== null || !row.question) throw new Problem("bad_request", "This sign-in is not a test.");
  checkStage(visit, row, ["asked"]);
  const idp = requireIdp(visit.services, undefined, row.idp);
  return deliver(visit, await sendAuthnRequest(visit.services, idp, row.question, signin));
}

/** The report's page needs the console's own cookie, so posting a response reveals nothing by itself. */
export async function reportOnTest(
  visit: Visit<BrowserServices & { testReports: TestReports }>,
  row: SignInRow,
  idp: Idp,
  question: Question,
  check: () => Promise<ResponseOutcome>,
) {
  const { services } = visit;
  const took = services.clock() - question.askedAt;
  const outcome = await check().catch((error) => {
    if (error instanceof Rejection) return error;
    throw error;
  });
  const result = { idp: idp.entityId, question, outcome, took };
  const report = buildReport(services, idp, result);
  await services.db.write(() => {
    advance(services, row, { stage: "finished" });
    // So that a warning about the clock goes away once a test shows it mended.
    if ("assertion" in outcome) {
      saveIdpSettings(services.db, idp.entityId, { clockOffset: outcome.assertion.clockOffset });
      noteSentNames(services.db, idp, outcome.assertion.attributes);
    }
    if (report.passed) noteSuccess(services, { kind: "school", id: idp.entityId });
    recordEvent(services, {
      kind: "change",
      code: report.passed ? "test_passed" : "test_failed",
      idp: idp.entityId,
      actor: "test sign-in",
      detail:
        report.checks.find(({ result }) => result === "failed")?.detail ??
        "A test sign-in passed every check.",
    });
  });
  services.testReports.keep(row.id, result);
  return seeOther(`${visit.settings.url}${PATHS.admin}/tests/${row.id}`);
}
