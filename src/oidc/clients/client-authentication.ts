import type { Context } from "../../context";
import type { Db } from "../../db/database";
import { matchesHash } from "../../secrets";
import { MINUTE } from "../../time";
import { OAuthError } from "../errors";
import { type Client, findClient } from "./client-store";
import { noteOldSecretUse, workingOldSecrets } from "./old-secret-store";

export interface ClientCredentials {
  client_id?: string;
  client_secret?: string;
}

const formDecoded = (text: string) => new URLSearchParams(`v=${text.replaceAll("&", "%26")}`).get("v") ?? "";

/** RFC 6749 §2.3.1 form-encodes both halves. Many libraries do not, so the id is tried as written too. */
function basicCredentials(db: Db, authorization: string): ClientCredentials {
  const pair = Buffer.from(authorization.slice("Basic ".length), "base64").toString();
  // The last colon, because our secrets have none and an unencoded id might.
  const colon = pair.lastIndexOf(":");
  if (colon < 0) {
    throw new OAuthError("invalid_client", "The Basic credentials must be client_id:client_secret.");
  }
  const [id, secret] = [pair.slice(0, colon), pair.slice(colon + 1)];
  const isPlain = !/[%+]/.test(pair);
  if (isPlain) return { client_id: id, client_secret: secret || undefined };
  return {
    client_id: findClient(db, formDecoded(id))?.id ?? id,
    client_secret: formDecoded(secret) || undefined,
  };
}

function presentedCredentials(
  db: Db,
  authorization: string | null,
  form: ClientCredentials,
): ClientCredentials {
  if (!authorization || !/^basic /i.test(authorization)) return form;
  const basic = basicCredentials(db, authorization);
  const differs = (name: keyof ClientCredentials) => form[name] && form[name] !== basic[name];
  if (differs("client_id") || differs("client_secret")) {
    throw new OAuthError(
      "invalid_request",
      "The credentials in Basic and in the form differ. Send them once.",
    );
  }
  return basic;
}

/** The id that a request claims, however wrong the rest of it is. */
export function claimedClientId(
  db: Db,
  authorization: string | null,
  inForm: string | undefined,
): string | undefined {
  try {
    return presentedCredentials(db, authorization, {}).client_id ?? inForm;
  } catch {
    return inForm;
  }
}

function acceptOldSecret({ db, clock }: Context, client: Client, secret: string): boolean {
  const now = clock();
  const old = workingOldSecrets(db, client.id, now).find(({ hash }) => matchesHash(secret, hash));
  if (old && now - (old.lastUsedAt ?? 0) >= MINUTE) {
    // Not waited for: introspection must go on working while the database cannot be written.
    db.write(() => noteOldSecretUse(db, old.hash, now)).catch(() => undefined);
  }
  return old !== undefined;
}

/** RFC 6749 §2.3. A native app has no secret, and only names itself. */
export function authenticateClient(
  context: Context,
  authorization: string | null,
  form: ClientCredentials,
): Client {
  const { db } = context;
  const { client_id, client_secret = "" } = presentedCredentials(db, authorization, form);
  if (!client_id) throw new OAuthError("invalid_client", "Send client_id, or HTTP Basic credentials.");
  const client = findClient(db, client_id);
  if (client?.type === "native") {
    if (client_secret) {
      throw new OAuthError("invalid_client", "A native client has no secret. Send only client_id.");
    }
    return client;
  }
  if (
    !client ||
    !(matchesHash(client_secret, client.secretHash) || acceptOldSecret(context, client, client_secret))
  ) {
    throw new OAuthError(
      "invalid_client",
      "The client is not registered, or its secret is missing or wrong.",
    );
  }
  return client;
}
