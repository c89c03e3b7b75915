import type { Context } from "../context";
import { withCurrentKeys } from "../federation/current-keys";
import { type Idp, saveIdpSettings, signerOf } from "../federation/directory-store";
import { PATHS } from "../paths";
import { receiveByPost } from "../saml/bindings";
import { receiverAt } from "../saml/receiver";
import { Rejection } from "../saml/rejection";
import type { ResponseOutcome } from "../saml/response";
import { SECOND } from "../time";
import type { Question } from "./exchange";
import type { SignInVisit } from "./services";

/** Smaller changes in an IdP's clock are not worth a write. */
const NOTABLE_DRIFT = 10 * SECOND;

/** Inside a write. */
export function noteClockOffset({ db }: Context, idp: Idp, clockOffset: number): void {
  const known = idp.settings.clockOffset;
  if (known === null || Math.abs(known - clockOffset) > NOTABLE_DRIFT)
    saveIdpSettings(db, idp.entityId, { clockOffset });
}

async function check({ services, address }: SignInVisit, xml: string, idp: Idp, question: Question) {
  try {
    return await services.saml.checkResponse(address, xml, {
      idp: signerOf(idp),
      receiver: receiverAt(services.db, PATHS.acs),
      requestId: question.requestId,
      requestedAt: question.askedAt,
      forceAuthn: question.forceAuthn,
      now: services.clock(),
    });
  } catch (error) {
    const offset = error instanceof Rejection ? error.clockOffset : undefined;
    if (offset !== undefined) await services.db.write(() => noteClockOffset(services, idp, offset));
    throw error;
  }
}

export async function checkAnswer(
  visit: SignInVisit,
  samlResponse: string,
  idp: Idp,
  question: Question,
): Promise<ResponseOutcome> {
  const { xml } = receiveByPost(samlResponse);
  return withCurrentKeys(visit.services, idp, (current) => check(visit, xml, current, question));
}
