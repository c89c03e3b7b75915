import { type Failure, logEvent, newReference, recordFailure } from "../audit/events";
import { noteFailure, type Subject } from "../audit/outcomes/outcomes";
import { helpPageOf, type Trouble } from "../federation/help-page";
import type { Fix } from "../fix";
import { BadRequest, RETRY_AFTER } from "../http/errors";
import { reportFault } from "../http/faults";
import { authorizationResponse } from "../oidc/authorize/response";
import { OAuthError, type OAuthErrorCode, UntrustedRequest } from "../oidc/errors";
import { sendUnseen } from "../pages/hand-off";
import { type ProblemKind, type ProblemPage, problemPage } from "../pages/problem";
import type { Visit } from "./visit";

interface Particulars extends Pick<ProblemPage, "someoneElse" | "schoolSignOut"> {
  code?: string;
  fix?: Fix;
  /** Set when it shows that a school or an app does not work. */
  against?: Blame;
}

export interface Blame {
  subject: Subject;
  /** Differs from browser to browser. */
  browser: string;
}

/** Ends a visit with an error page. `kind` chooses what the person reads; the message is for the operator. */
export class Problem extends Error {
  constructor(
    readonly kind: ProblemKind,
    detail: string,
    readonly more: Particulars = {},
  ) {
    super(detail);
  }
}

const STATUSES: Partial<Record<ProblemKind, number>> = {
  not_allowed: 403,
  account_changed: 403,
  paused: 403,
  too_large: 413,
  too_many: 429,
};

/** Past this, one address's failures are still logged but no longer stored. Nobody is locked out by them. */
const STORED_FAILURES_PER_MINUTE = 600;

/** Tells the operator of a failure, and returns the code that the person can quote. */
export async function reportFailure(visit: Visit, failure: Failure, against?: Blame): Promise<string> {
  const { services } = visit;
  const reference = newReference();
  const event = { ...visit.concerning, ...failure, reference };
  if (services.rateLimit.allows(`failure ${visit.address}`, STORED_FAILURES_PER_MINUTE, services.clock())) {
    await recordFailure(services, event);
    if (against) {
      await services.db
        .write(() => noteFailure(services, against.subject, against.browser, failure))
        .catch((error) => reportFault(services, error));
    }
  } else {
    logEvent(services, { kind: "failure", ...event });
  }
  return reference;
}

export const blameApp = (visit: Visit, id: string): Blame => ({
  subject: { kind: "app", id },
  browser: visit.bind(),
});

function asProblem(visit: Visit, error: unknown): Problem | undefined {
  if (error instanceof Problem) return error;
  if (error instanceof BadRequest) {
    return new Problem(error.status === 413 ? "too_large" : "bad_request", error.message);
  }
  if (!(error instanceof UntrustedRequest)) return undefined;
  visit.concerning.clientId = error.clientId;
  const against = error.clientId ? blameApp(visit, error.clientId) : undefined;
  return new Problem(error.code, error.message, { fix: error.fix, against });
}

/** Tells the operator, and returns what to tell the person. */
async function report(visit: Visit, error: unknown): Promise<ProblemPage> {
  const problem = asProblem(visit, error);
  if (!problem) {
    const { reference, isTemporary } = reportFault(visit.services, error);
    return isTemporary
      ? { kind: "busy", status: 503, headers: RETRY_AFTER, reference }
      : { kind: "unexpected", status: 500, reference };
  }
  const { kind, message, more } = problem;
  const reference = await reportFailure(
    visit,
    { code: more.code ?? kind, detail: message, fix: more.fix },
    more.against,
  );
  const headers = kind === "too_many" ? { "retry-after": "60" } : undefined;
  const { someoneElse, schoolSignOut } = more;
  const cause = visit.services.showsCauses ? message : undefined;
  return { kind, status: STATUSES[kind] ?? 400, headers, reference, someoneElse, schoolSignOut, cause };
}

const SILENT_ERRORS: Partial<Record<ProblemKind, OAuthErrorCode>> = {
  not_allowed: "access_denied",
  account_changed: "access_denied",
  paused: "access_denied",
  too_many: "temporarily_unavailable",
  busy: "temporarily_unavailable",
  unexpected: "server_error",
};

const TROUBLE_CODES: Partial<Record<ProblemKind, Trouble["code"]>> = {
  no_identifier: "IDENTIFICATION_FAILURE",
  identifier_missing: "IDENTIFICATION_FAILURE",
  not_authenticated: "AUTHENTICATION_FAILURE",
};

const schoolHelpFor = ({ schoolAtFault, services, settings }: Visit, { kind, reference }: ProblemPage) =>
  schoolAtFault &&
  helpPageOf(schoolAtFault, {
    code: TROUBLE_CODES[kind] ?? "OTHER_ERROR",
    at: services.clock(),
    service: settings.entity_id,
    reference,
  });

export async function errorPage(visit: Visit, error: unknown): Promise<Response> {
  const problem = await report(visit, error);
  if (!visit.silentReturn) {
    const schoolHelp = schoolHelpFor(visit, problem);
    return problemPage(visit, { ...problem, wayBack: visit.wayBack, schoolHelp });
  }

  // OpenID Connect Core §3.1.2.1. In a hidden frame, a page would leave the app waiting for ever.
  const answer = new OAuthError(
    SILENT_ERRORS[problem.kind] ?? "login_required",
    `The person could not be signed in unseen. Reference ${problem.reference}.`,
  );
  return sendUnseen(visit, authorizationResponse(visit.services.db, visit.silentReturn, answer));
}
