import { Problem } from "../../browser/problem";
import type { Context } from "../../context";
import type { Db } from "../../db/database";
import { quoted } from "../../errors";
import { attributePolicyOf, type Idp } from "../../federation/directory-store";
import type { Fix } from "../../fix";
import { factsOf } from "../../identity/access/admission";
import { DROP_REASONS, type ReadAttributes, resolveName } from "../../identity/attributes";
import { listOwnClaims } from "../../own-claims/store";
import { CHECKS, Rejection } from "../../saml/rejection";
import type { ResponseOutcome } from "../../saml/response";
import type { Assertion } from "../../saml/types";
import { SECOND } from "../../time";
import { type Question, TYPING_TIME } from "../exchange";
import { attributesOf, identify, MISMATCH_ADVICE, personOf } from "../identify";
import { adviceOnFailure, warningsAbout } from "./advice";
import { knownElsewhere } from "./recognition";
import type { TestReport } from "./schemas";
import { suggestAttributes, suggestChanges, suggestRoles } from "./suggestions";
import { verdictsOn } from "./verdicts";

/** What was asked and answered. The report is made from it anew each time, so it follows the settings. */
export interface TestResult {
  idp: string;
  question: Question;
  outcome: ResponseOutcome | Rejection;
  /** From the question to the answer. */
  took: number;
}

const STEPS = { ...CHECKS, identifier: "It has a lasting identifier for the person" };

type Failed = { step: keyof typeof STEPS; detail: string; fix?: Fix };

function checksUpTo(failed?: Failed): TestReport["checks"] {
  // A signature can be outside or inside the encryption, so when it fails, decryption may be untried.
  const steps = Object.entries(STEPS).filter(
    ([step]) => step !== "decryption" || failed?.step !== "signature",
  );
  const failedAt = failed ? steps.findIndex(([step]) => step === failed.step) : steps.length;
  return steps.map(([check, description], index) => {
    if (index === failedAt)
      return { check, description, result: "failed", detail: failed?.detail, action: failed?.fix };
    return { check, description, result: index < failedAt ? "passed" : "not_reached" };
  });
}

const failedReport = (idp: Idp, failed: Failed): TestReport => ({
  idp: idp.entityId,
  passed: false,
  checks: checksUpTo({ ...failed, detail: failed.detail + adviceOnFailure(idp, failed.step) }),
  warnings: [],
  subject_source: null,
  name_id: null,
  acr: null,
  clock_offset_seconds: null,
  attributes: [],
  facts: {},
  suggestions: [],
  suggested_changes: [],
  known_at: [],
  apps: [],
});

function listAttributes(
  db: Db,
  idp: Idp,
  assertion: Assertion,
  read: ReadAttributes,
): TestReport["attributes"] {
  const [policy, own] = [attributePolicyOf(idp), listOwnClaims(db)];
  const meaningOf = (name: string) => (resolveName(name, policy) ?? name).toLowerCase();
  return [...Map.groupBy(assertion.attributes, ({ name }) => name)].map(([name, elements]) => {
    const own_claims = own
      .filter(({ attribute }) => meaningOf(attribute) === meaningOf(name))
      .map((claim) => claim.name);
    const isUsed = own_claims.length > 0 || name === idp.product.twoFactor?.attribute;
    return {
      name,
      read_as: resolveName(name, policy) ?? null,
      own_claims,
      values: elements.flatMap(({ values }) => values).filter(Boolean),
      dropped: read.dropped
        .filter((drop) => drop.name === name && !(drop.reason === "unknown_name" && isUsed))
        .map(({ values, reason }) => ({ values, reason: DROP_REASONS[reason] })),
    };
  });
}

function reportOnAssertion(
  context: Context,
  idp: Idp,
  assertion: Assertion,
  { question, took }: TestResult,
): TestReport {
  const { db } = context;
  const read = attributesOf(idp, assertion);
  const person = personOf(idp, assertion, read);
  const { nameId } = assertion;
  const seen = {
    warnings: warningsAbout(idp, assertion, question, read),
    name_id: nameId && { value: nameId.value, format: nameId.format },
    acr: assertion.authnContext,
    clock_offset_seconds: Math.round(assertion.clockOffset / 1000),
    attributes: listAttributes(db, idp, assertion, read),
    facts: Object.fromEntries(Object.entries(factsOf(person)).map(([name, values = []]) => [name, values])),
    suggestions: [...suggestAttributes(idp, read), ...suggestRoles(idp, person)],
    suggested_changes: suggestChanges(idp, person, took < TYPING_TIME && assertion.authnAge < took + SECOND),
    known_at: knownElsewhere(db, idp, { attributes: read.identifying, nameId }),
  };
  try {
    const { identity, isMismatch, source } = identify(context, idp, assertion, question, []);
    if (isMismatch) throw new Problem("account_changed", MISMATCH_ADVICE);
    const apps = verdictsOn(db, { idp, person, identity });
    return { idp: idp.entityId, passed: true, checks: checksUpTo(), subject_source: source, ...seen, apps };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return { ...failedReport(idp, { step: "identifier", detail: error.message }), ...seen };
  }
}

export function buildReport(context: Context, idp: Idp, result: TestResult): TestReport {
  const { outcome } = result;
  if (outcome instanceof Rejection) {
    return failedReport(idp, { step: outcome.check, detail: outcome.message, fix: outcome.fix });
  }
  if ("assertion" in outcome) return reportOnAssertion(context, idp, outcome.assertion, result);
  const status = quoted(outcome.declined.join(" / "));
  return failedReport(idp, {
    step: "status",
    detail: `The IdP declined with the status ${status}. Its own log says why.`,
  });
}
