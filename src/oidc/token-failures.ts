// An app's developer may be far away, so the operator is told what these endpoints tell the app.
import { recordFailure } from "../audit/events";
import { noteFailure } from "../audit/outcomes/outcomes";
import type { Context } from "../context";
import { quoted } from "../errors";
import { BadRequest } from "../http/errors";
import type { RateLimit } from "../http/rate-limit";
import { claimedClientId } from "./clients/client-authentication";
import { type Client, findClient } from "./clients/client-store";
import { OAuthError } from "./errors";
import { findByCode } from "./tokens/codes";
import { NotAdmitted, Reused } from "./tokens/tokens";

export interface OidcServices extends Context {
  readonly rateLimit: RateLimit;
}

export type ReportedEndpoint = "token" | "revocation";

/** For each app and cause. Anyone can send these, and one of a kind tells the operator all there is. */
const EVENTS_PER_MINUTE = 5;

/** As long as a secret, which is what it is when a developer has swapped the two. */
const SECRET_LENGTH = 43;

function explain(
  endpoint: ReportedEndpoint,
  error: OAuthError | BadRequest,
  id: string | undefined,
  client: Client | undefined,
) {
  const code = `token_${error instanceof OAuthError ? error.code : "invalid_request"}`;
  const refused = `The ${endpoint} endpoint refused a request`;
  if (!client) {
    const named =
      id && id.length < SECRET_LENGTH ? `${quoted(id)}, which is not a registered app` : "no registered app";
    return { code, detail: `${refused} from ${named}. ${error.message}` };
  }
  if (code !== "token_invalid_client" || client.type === "native") {
    return { code, detail: `${refused} from ${client.name}. Its developer was told: ${error.message}` };
  }
  return {
    code,
    detail:
      `${refused} from ${client.name}: its secret is missing or wrong. Enter the secret in the app again. ` +
      "Make a new one only if it is lost.",
    fix: { action: "rotate_secret", id: client.id } as const,
  };
}

export async function reportFailure(
  services: OidcServices,
  endpoint: ReportedEndpoint,
  request: Request,
  form: URLSearchParams | undefined,
  error: unknown,
) {
  const { db, rateLimit, clock } = services;
  if (!(error instanceof OAuthError || error instanceof BadRequest) || error instanceof Reused) return;
  const id = claimedClientId(db, request.headers.get("authorization"), form?.get("client_id") ?? undefined);
  const waiting = findByCode(services, form?.get("code") ?? "");
  const client = findClient(db, id);
  const failure = explain(endpoint, error, id, client);
  const cause = error instanceof OAuthError ? error.message : "malformed";
  if (!rateLimit.allows(`${endpoint} ${client?.id} ${cause}`, EVENTS_PER_MINUTE, clock())) return;
  await recordFailure(services, { ...failure, clientId: client?.id });

  // Only a real code that is still unused shows that a pupil was let down.
  if (!waiting?.codeBinding || error instanceof NotAdmitted) return;
  await db.write(() =>
    noteFailure(services, { kind: "app", id: waiting.clientId }, `session ${waiting.sessionId}`, failure),
  );
}
