import { recordEvent } from "../audit/events";
import { noteSuccess } from "../audit/outcomes/outcomes";
import { Problem } from "../browser/problem";
import { saveIdpSettings } from "../federation/directory-store";
import { noteSentNames } from "../federation/sent-names";
import { BadRequest } from "../http/errors";
import { pick, readForm } from "../http/parameters";
import { seeOther } from "../http/responses";
import { DROP_REASONS } from "../identity/attributes";
import { ownTurn } from "../jobs/own-turn";
import { allowancesFor } from "../oidc/clients/allowances";
import type { Client } from "../oidc/clients/client-store";
import { PATHS } from "../paths";
import { MAX_FORM_BYTES } from "../saml/limits";
import { Rejection } from "../saml/rejection";
import { acceptOnce } from "../saml/store";
import type { Assertion } from "../saml/types";
import { hashSecret, newSecret } from "../secrets";
import { settingsVersion } from "../sessions/settings-version";
import { checkAnswer, noteClockOffset } from "./check-answer";
import { CONSOLE_RETURN } from "./console-sign-in";
import type { Question, Vouched } from "./exchange";
import { describeDropped, recognise } from "./identify";
import { advance, checkStage, FINISH_LIFE, findRow, requireIdp, resumeSignIn, stepUrl } from "./pending";
import type { SignInRow } from "./pending-store";
import { AcsParameters } from "./route-docs";
import type { SignInServices, SignInVisit } from "./services";
import { sealAccount } from "./shown-account";
import { reportOnTest } from "./test/test-sign-in";

function questionOf({ question }: SignInRow): Question {
  if (!question) throw new BadRequest("No request was sent to an IdP for this sign-in.");
  return question;
}

/** Inside a write. The IdP is read again, since another sign-in may have fixed its source of `sub`. */
function accept(
  services: SignInServices,
  client: Client | undefined,
  row: SignInRow,
  assertion: Assertion,
  took: number,
): Vouched {
  const { db, clock, rateLimit } = services;
  const idp = requireIdp(services, client, row.idp);
  const { entityId } = idp;
  acceptOnce(db, entityId, assertion);
  const apps = client ? allowancesFor(db, entityId) : [];
  const { identity, isMismatch, source, dropped } = recognise(
    services,
    idp,
    assertion,
    questionOf(row),
    apps,
  );
  if (!idp.settings.subjectSource) saveIdpSettings(db, entityId, { subjectSource: source });
  noteClockOffset(services, idp, assertion.clockOffset);
  noteSentNames(db, idp, assertion.attributes);
  noteSuccess(services, { kind: "school", id: entityId });
  if (
    dropped.some(({ reason }) => reason === "too_many_groups") &&
    rateLimit.allows(`groups ${entityId}`, 1, clock())
  ) {
    const detail = `A person's groups are missing. ${DROP_REASONS.too_many_groups}`;
    recordEvent(services, { kind: "failure", code: "groups_overage", idp: entityId, detail });
  }
  const { isFresh, authnAge, authnInstant } = assertion;
  return {
    identity,
    isMismatch,
    timing: { isFresh, authnAge, authnInstant, took },
    remarks: describeDropped(dropped),
    settingsVersion: settingsVersion(db, idp),
  };
}

/** Every rejection gives one page, so the outside cannot tell a failed decryption from a failed signature. */
function blameSchool(error: unknown, { idp, browserHash }: SignInRow): unknown {
  const against = { subject: { kind: "school", id: idp ?? "" }, browser: browserHash ?? "" } as const;
  if (error instanceof Rejection) {
    return new Problem("response_rejected", error.message, {
      code: `saml_${error.check}`,
      fix: error.fix,
      against,
    });
  }
  const lacksIdentifier =
    error instanceof Problem && ["no_identifier", "identifier_missing"].includes(error.kind);
  return lacksIdentifier ? new Problem(error.kind, error.message, { ...error.more, against }) : error;
}

/** A tile in a school's portal posts nothing there, or a start address. */
const isFromPortal = (relayState: string) => !/^[\w-]+$/.test(relayState);

/**
 * The assertion consumer. The IdP's POST is cross-site and has no cookie, so it cannot finish the sign-in:
 * it earns a one-time secret, and the next request must bring both that and the cookie.
 */
export async function consumeResponse(visit: SignInVisit): Promise<Response> {
  const { services } = visit;
  // Before the checks, which may have to wait their turn.
  const arrivedAt = services.clock();
  // A whole school can return at once, and reading all their forms in one go would hold up every other request.
  await ownTurn();
  const { RelayState: handle = "", SAMLResponse } = pick(
    AcsParameters,
    await readForm(visit.request, MAX_FORM_BYTES),
  );
  // Before any XML is touched.
  if (isFromPortal(handle)) return seeOther(`${visit.settings.url}/`);
  const row = findRow(visit, handle);
  const client = row.clientId === null ? undefined : resumeSignIn(visit, handle, ["asked"], row).client;
  checkStage(visit, row, ["asked"]);
  const idp = requireIdp(services, client, row.idp);
  const check = () => checkAnswer(visit, SAMLResponse, idp, questionOf(row));
  if (!client && row.consoleNote === null) return reportOnTest(visit, row, idp, questionOf(row), check);

  visit.concerning.idp = idp.entityId;
  visit.schoolAtFault = idp;
  const secret = newSecret();
  try {
    const outcome = await check();
    const sealedAccount =
      !client && "assertion" in outcome ? await sealAccount(idp, outcome.assertion, secret) : undefined;
    await services.db.write(() => {
      const took = arrivedAt - questionOf(row).askedAt;
      const answer =
        "assertion" in outcome
          ? { ...accept(services, client, row, outcome.assertion, took), sealedAccount }
          : outcome;
      advance(services, row, {
        stage: "answered",
        answer,
        person: "identity" in answer ? answer.identity.person : null,
        finishHash: hashSecret(secret),
        expiresAt: services.clock() + FINISH_LIFE,
      });
    });
  } catch (error) {
    throw blameSchool(error, row);
  }
  return seeOther(stepUrl(visit, client ? PATHS.finish : CONSOLE_RETURN, handle, { secret }));
}
