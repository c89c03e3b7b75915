// SAML single logout: the school's own request, and its answer to ours.

import { recordEvent } from "../audit/events";
import { Problem, reportFailure } from "../browser/problem";
import type { Context } from "../context";
import { quoted } from "../errors";
import { withCurrentKeys } from "../federation/current-keys";
import { findTrustedIdp, type Idp, signerOf } from "../federation/directory-store";
import { BadRequest } from "../http/errors";
import { pick, rawQuery, readForm } from "../http/parameters";
import { findClient } from "../oidc/clients/client-store";
import { logoutFrames } from "../oidc/logout/frontchannel";
import { deliver } from "../pages/hand-off";
import { PATHS } from "../paths";
import { nameIdHashOf } from "../people/identifiers";
import { type MessageField, type ReceivedMessage, receiveByPost, receiveByRedirect } from "../saml/bindings";
import { MAX_FORM_BYTES } from "../saml/limits";
import type { ExpectedLogout, LogoutRequest } from "../saml/logout";
import { receiverAt } from "../saml/receiver";
import { Rejection } from "../saml/rejection";
import { sendLogoutResponse } from "../saml/requests";
import { acceptOnce } from "../saml/store";
import { hashSecret } from "../secrets";
import { insertSchoolLogout } from "../sessions/school-logout-store";
import { sessionsEndedBy } from "../sessions/school-logouts";
import type { SessionApp } from "../sessions/session-store";
import { MINUTE } from "../time";
import { endSessions, tellApps } from "./end-sessions";
import { mayStillBeSignedInPage, signedOutPage, type Unreached } from "./pages";
import { SloParameters } from "./route-docs";
import type { SignOutVisit } from "./services";
import { takeSignOut } from "./store";

function trustedIdp({ db, clock }: Context, entityId: string): Idp {
  const idp = findTrustedIdp(db, entityId, clock());
  if (!idp) {
    throw new Rejection(
      "issuer",
      `The logout message comes from ${quoted(entityId)}, which is not a trusted school.`,
    );
  }
  return idp;
}

const expectedFrom = ({ db, clock }: Context, idp: Idp): ExpectedLogout => ({
  idp: signerOf(idp),
  receiver: receiverAt(db, PATHS.slo),
  now: clock(),
});

/** An assertion can wait half an hour for the person to confirm it, and must still be stopped then. */
const LOGOUT_MEMORY = 30 * MINUTE;

/** Inside a write. Returns the apps that were signed out. */
function endNamedSessions(context: Context, idp: string, request: LogoutRequest): SessionApp[] {
  const { db } = context;
  const { sessionIndexes, nameId, issuedAt, acceptedUntil } = request;
  const logout = {
    idp,
    nameIdHash: nameIdHashOf(db, idp, nameId),
    sessionIndexes,
    issuedAt,
    sweepAt: acceptedUntil + LOGOUT_MEMORY,
  };
  acceptOnce(db, idp, request);
  insertSchoolLogout(db, logout);
  const sessions = sessionsEndedBy(db, logout);
  if (sessions.length === 0) {
    recordEvent(context, {
      kind: "failure",
      code: "logout_unmatched",
      idp,
      detail:
        "The school signed someone out, but named no session here. That is normal if they had already signed out. " +
        "If it happens every time, set the IdP to sign out with the same NameID and SessionIndex as it signs in with.",
    });
  }
  return endSessions(context, sessions, "Signed out by the school.");
}

async function answerRequest(
  visit: SignOutVisit,
  receive: () => ReceivedMessage,
  relayState: string | undefined,
) {
  const { services } = visit;
  const message = receive();
  const lane = services.saml.laneFor(message.xml);
  const idp = trustedIdp(services, await lane.run(visit.address, "claimedIssuer", message.xml));
  visit.concerning = { idp: idp.entityId };
  const request = await withCurrentKeys(services, idp, (current) =>
    lane.run(visit.address, "checkLogoutRequest", message, expectedFrom(services, current)),
  );
  const apps = await services.db.write(() => endNamedSessions(services, idp.entityId, request));
  await tellApps(services);
  const frames = logoutFrames(services.db, apps);
  if (!idp.singleLogout) return signedOutPage(visit, { frames });
  const answer = await sendLogoutResponse(services, idp.singleLogout, request.id, relayState);
  return deliver(visit, answer, { mayBeFramed: true, frames });
}

/** Our own session ended before we asked. All that is open is what to tell the person about the school's. */
async function acceptResponse(
  visit: SignOutVisit,
  receive: () => ReceivedMessage,
  relayState = "",
): Promise<Response> {
  const { services } = visit;
  const pending = await services.db.write(() => takeSignOut(services.db, hashSecret(relayState)));
  if (!pending) return mayStillBeSignedInPage(visit, ["school"]);
  visit.preferLanguages(pending.locales);
  visit.concerning = { clientId: pending.clientId, idp: pending.idp };
  const client = findClient(services.db, pending.clientId);
  const wayBack = client && pending.returnTo ? { app: client.name, url: pending.returnTo } : undefined;
  const unreached: Unreached[] = pending.missedApps ? ["other apps"] : [];

  try {
    const message = receive();
    const expected = expectedFrom(services, trustedIdp(services, pending.idp));
    const status = await services.saml
      .laneFor(message.xml)
      .run(visit.address, "checkLogoutResponse", message, expected, pending.requestId);
    if (status.join() !== "Success") {
      throw new Rejection(
        "status",
        `The IdP did not sign the person out; its status was ${quoted(status.join(" / "))}.`,
      );
    }
    if (!pending.isNameMadeUp) {
      return pending.missedApps
        ? mayStillBeSignedInPage(visit, unreached, { wayBack })
        : signedOutPage(visit, { wayBack });
    }
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    await reportFailure(visit, { code: `logout_${error.check}`, detail: error.message, fix: error.fix });
  }
  const schoolSignOutUrl = findTrustedIdp(services.db, pending.idp, services.clock())?.signOutUrl;
  return mayStillBeSignedInPage(visit, ["school", ...unreached], { wayBack, schoolSignOutUrl });
}

export async function singleLogout(visit: SignOutVisit): Promise<Response> {
  const { request } = visit;
  const isPost = request.method === "POST";
  const received = isPost ? await readForm(request, MAX_FORM_BYTES) : new URLSearchParams(rawQuery(request));
  const parameters = pick(SloParameters, received);
  if (!parameters.SAMLRequest === !parameters.SAMLResponse) {
    throw new BadRequest("A logout message must have either SAMLRequest or SAMLResponse.");
  }
  const field: MessageField = parameters.SAMLRequest ? "SAMLRequest" : "SAMLResponse";
  const receive = () =>
    isPost ? receiveByPost(parameters[field] ?? "") : receiveByRedirect(rawQuery(request), field);
  if (field === "SAMLResponse") return acceptResponse(visit, receive, parameters.RelayState);

  try {
    return await answerRequest(visit, receive, parameters.RelayState);
  } catch (error) {
    throw error instanceof Rejection
      ? new Problem("logout_rejected", error.message, { code: `logout_${error.check}`, fix: error.fix })
      : error;
  }
}
