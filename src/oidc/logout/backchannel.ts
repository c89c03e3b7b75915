// OpenID Connect Back-Channel Logout. A notice is stored with the sign-out itself, so a crash cannot lose it.

import { recordFailure } from "../../audit/events";
import type { Context } from "../../context";
import { messageOf } from "../../errors";
import { outboundFetch } from "../../http/outbound";
import { newSecret } from "../../secrets";
import { inSeconds, MINUTE, SECOND } from "../../time";
import { findClient } from "../clients/client-store";
import { signJwt } from "../tokens/signing";
import {
  deleteNotice,
  dueNotices,
  insertNotice,
  type LogoutNotice,
  NOTICE_BATCH,
  postponeNotice,
} from "./notice-store";

const DEADLINE = 5 * SECOND;
const TOKEN_LIFE = 2 * MINUTE;
const RETRY_DELAYS = [10 * SECOND, MINUTE, 5 * MINUTE, 30 * MINUTE];

export function queueLogoutNotice(
  { db, clock }: Context,
  app: { clientId: string; sub: string; sid: string },
  beganIn?: string,
): void {
  const { clientId, sub, sid } = app;
  if (findClient(db, clientId)?.backchannelLogoutUri) {
    insertNotice(db, { clientId, sub, sid, beganHere: clientId === beganIn, dueAt: clock() });
  }
}

/** An app ends its own session before it sends the person here. Nextcloud then answers 400, and Canvas 404. */
const hasNothingToEnd = ({ beganHere }: LogoutNotice, { status }: Response) =>
  beganHere && (status === 400 || status === 404);

/** §2.4 and §2.5 */
async function post(context: Context, notice: LogoutNotice, uri: string): Promise<void> {
  const { clientId, sub, sid } = notice;
  const logout_token = await signJwt(context, "logout+jwt", {
    aud: clientId,
    sub: sub ?? undefined,
    sid,
    jti: newSecret(),
    exp: inSeconds(context.clock() + TOKEN_LIFE),
    events: { "http://schemas.openid.net/event/backchannel-logout": {} },
  });
  const response = await outboundFetch(uri, {
    method: "POST",
    headers: { "content-type": "application/x-www-form-urlencoded" },
    body: new URLSearchParams({ logout_token }).toString(),
    redirect: "manual",
    signal: AbortSignal.timeout(DEADLINE),
  });
  await response.body?.cancel();
  if (!response.ok && !hasNothingToEnd(notice, response)) throw new Error(`HTTP status ${response.status}`);
}

async function deliver(context: Context, notice: LogoutNotice): Promise<void> {
  const uri = findClient(context.db, notice.clientId)?.backchannelLogoutUri;
  try {
    if (uri) await post(context, notice, uri);
  } catch (error) {
    if (notice.attempts < RETRY_DELAYS.length) return;
    await recordFailure(context, {
      code: "backchannel_logout",
      clientId: notice.clientId,
      detail:
        `The app was not told of a sign-out: ${uri} failed ${notice.attempts + 1} times ` +
        `(${messageOf(error)}). Check that address with the app's developer.`,
    });
  }
  await context.db.write(() => deleteNotice(context.db, notice.id));
}

/** Each notice is postponed before it is sent, so two callers never send the same one at once. */
function claimDueNotices({ db, clock }: Context): LogoutNotice[] {
  const notices = dueNotices(db, clock());
  for (const notice of notices) {
    postponeNotice(db, notice, clock() + (RETRY_DELAYS[notice.attempts] ?? MINUTE));
  }
  return notices;
}

export async function deliverLogoutNotices(context: Context): Promise<void> {
  let mayBeMore = dueNotices(context.db, context.clock()).length > 0;
  while (mayBeMore) {
    const notices = await context.db.write(() => claimDueNotices(context));
    await Promise.all(notices.map((notice) => deliver(context, notice)));
    mayBeMore = notices.length === NOTICE_BATCH;
  }
}
