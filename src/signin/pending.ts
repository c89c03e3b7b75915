// A sign-in in progress. Its stages: choosing a school, asked the IdP, answered by it, confirming with the
// person, and then refused or finished.

import { Problem } from "../browser/problem";
import type { Visit } from "../browser/visit";
import type { Context } from "../context";
import { quoted } from "../errors";
import { findTrustedIdp, type Idp } from "../federation/directory-store";
import type { AuthorizationRequest } from "../oidc/authorize/request";
import { authorizationResponse } from "../oidc/authorize/response";
import { type Client, findClient } from "../oidc/clients/client-store";
import { mayUseIdp } from "../oidc/clients/clients";
import { isRegistered } from "../oidc/clients/redirect-uri";
import { OAuthError } from "../oidc/errors";
import { hashSecret, matchesHash } from "../secrets";
import { DAY, MINUTE } from "../time";
import { appendQuery } from "../urls";
import type { SignInRequest } from "./exchange";
import { findSignIn, insertSignIn, replaceSignIn, type SignInRow } from "./pending-store";

export const SIGN_IN_LIFE = 30 * MINUTE;

/** The browser follows the redirect from the assertion consumer at once, so its secret needs no longer. */
export const FINISH_LIFE = 5 * MINUTE;

/** How long after its end an old page can still lead back to its app. */
const WAY_BACK_LIFE = DAY;

export interface SignIn {
  /** The secret that names it in addresses and as RelayState. Only its hash is stored. */
  handle: string;
  client: Client;
  request: SignInRequest;
  row: SignInRow;
}

/** It has no row until its first step is decided. */
export type NewOrOpenSignIn = Omit<SignIn, "row"> & { row?: SignInRow };

/** A row that names a person does not linger. */
const sweepTimeOf = ({ person, expiresAt }: Pick<SignInRow, "person" | "expiresAt">) =>
  person ? expiresAt : expiresAt + WAY_BACK_LIFE;

/** Inside a write. */
export function openSignIn({ db, clock }: Context, handle: string, fields: Partial<SignInRow>): SignInRow {
  const expiresAt = clock() + SIGN_IN_LIFE;
  return insertSignIn(db, {
    id: hashSecret(handle),
    stage: "choosing",
    browserHash: null,
    clientId: null,
    request: null,
    idp: null,
    question: null,
    answer: null,
    finishHash: null,
    person: null,
    grantId: null,
    consoleNote: null,
    browserState: null,
    expiresAt,
    sweepAt: sweepTimeOf({ expiresAt, person: fields.person ?? null }),
    ...fields,
  });
}

const alreadyFinished = () =>
  new Problem(
    "already_finished",
    "A page of a sign-in that had already moved on was sent again, probably by Back or reload. Nothing was issued.",
  );

/**
 * Inside a write: moves the sign-in on, unless another request has moved it since it was read. This is what
 * makes each step happen once.
 */
export function advance({ db }: Context, row: SignInRow, changes: Partial<SignInRow>): SignInRow {
  if (!Bun.deepEquals(findSignIn(db, row.id), row)) throw alreadyFinished();
  const next = { ...row, answer: null, finishHash: null, person: null, ...changes };
  next.sweepAt = sweepTimeOf(next);
  replaceSignIn(db, next);
  return next;
}

/** Inside a write. */
export function moveOn(
  visit: Visit,
  { handle, client, request, row }: NewOrOpenSignIn,
  changes: Partial<SignInRow>,
) {
  if (row) return advance(visit.services, row, { request, ...changes });
  return openSignIn(visit.services, handle, {
    browserHash: visit.bind(),
    clientId: client.id,
    request,
    ...changes,
  });
}

export function findRow({ services }: Visit, handle: string | undefined): SignInRow {
  const row = handle ? findSignIn(services.db, hashSecret(handle)) : undefined;
  if (row) return row;
  throw new Problem(
    "expired",
    "No sign-in matches this request. It is probably a bookmarked login page, more than a day old.",
    { code: "unknown_sign_in" },
  );
}

export function checkStage({ services }: Visit, row: SignInRow, stages: SignInRow["stage"][]): void {
  if (!stages.includes(row.stage)) throw alreadyFinished();
  if (row.expiresAt <= services.clock()) {
    throw new Problem(
      "expired",
      "The sign-in was not completed in time. The person must start again in the app.",
    );
  }
}

/** The sign-in, if it is at one of the stages and its app is still registered as it was. */
export function resumeSignIn(
  visit: Visit,
  handle: string,
  stages: SignInRow["stage"][],
  row = findRow(visit, handle),
): SignIn {
  const { db } = visit.services;
  const { request } = row;
  const client = findClient(db, row.clientId);
  visit.concerning = { clientId: row.clientId, idp: row.idp };
  if (!client || !request || !isRegistered(request.redirectUri, client.redirectUris)) {
    throw new Problem("unknown_redirect_uri", "The app's redirect URI was removed during the sign-in.");
  }
  visit.preferLanguages(request.locales);
  offerWayBack(visit, client, request);
  checkStage(visit, row, stages);
  return { handle, client, request, row };
}

export function offerWayBack(visit: Visit, client: Client, request: AuthorizationRequest): void {
  const failed = new OAuthError("access_denied", "The sign-in was not completed. Start a new one.");
  visit.wayBack = { app: client.name, ...authorizationResponse(visit.services.db, request, failed) };
  if (request.prompt.includes("none")) visit.silentReturn = request;
}

/** The secret went to one browser in one page, where the handle is also known to the school. */
export function checkSecret(row: SignInRow, secret: string): void {
  if (matchesHash(secret, row.finishHash)) return;
  throw new Problem(
    "other_browser",
    "The school's answer or the person's came from another browser or page than the one that asked.",
  );
}

export function checkSameBrowser(visit: Visit, row: SignInRow): void {
  if (visit.isBoundTo(row.browserHash)) return;
  throw new Problem(
    "other_browser",
    "The browser lacks the cookie that it got when the sign-in started. Cookies are blocked, the person changed " +
      "browser, the app uses another host name than the public URL, or someone sent them a link.",
  );
}

/** The school, if it is trusted now and the app may use it. */
export function usableIdp(
  { db, clock }: Context,
  client: Pick<Client, "idps"> | undefined,
  entityId: string | null | undefined,
) {
  return entityId && (!client || mayUseIdp(client, entityId))
    ? findTrustedIdp(db, entityId, clock())
    : undefined;
}

export function requireIdp(
  context: Context,
  client: Pick<Client, "idps"> | undefined,
  entityId: string | null,
): Idp {
  const idp = usableIdp(context, client, entityId);
  if (idp) return idp;
  throw new Problem(
    "school_unavailable",
    `The school ${quoted(entityId)} is unknown, removed, not allowed for this app, or its metadata has expired.`,
    { fix: { action: "check_health" } },
  );
}

export const stepUrl = (visit: Visit, path: string, handle: string, more?: Record<string, string>): string =>
  appendQuery(visit.settings.url + path, { signin: handle, ...more });
