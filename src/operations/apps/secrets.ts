import { OperatorError } from "../../errors";
import { saveClient } from "../../oidc/clients/client-store";
import { replaceOldSecrets, workingOldSecrets } from "../../oidc/clients/old-secret-store";
import { hashSecret, newSecret } from "../../secrets";
import { HOUR, isoTime } from "../../time";
import { type Operator, recordChange } from "../operator";
import { type ClientView, requireClient, viewOf } from "./apps";

const MAX_KEPT_HOURS = 30 * 24;

export function rotateAppSecret(operator: Operator, id: string, keepOldHours = 0): Promise<ClientView> {
  const { db } = operator;
  return db.change(() => {
    const client = requireClient(operator, id);
    if (!client.secretHash) throw new OperatorError(`${client.name} is a native app, which has no secret.`);
    if (!Number.isInteger(keepOldHours) || keepOldHours < 0 || keepOldHours > MAX_KEPT_HOURS) {
      throw new OperatorError(`The old secret can be kept for 0 to ${MAX_KEPT_HOURS} whole hours.`);
    }
    const now = operator.clock();
    const expiresAt = now + keepOldHours * HOUR;
    // The app may still have an older one, if the last new secret was lost before anyone entered it.
    const kept = [
      ...workingOldSecrets(db, id, now).map((old) => ({
        ...old,
        expiresAt: Math.min(old.expiresAt, expiresAt),
      })),
      { clientId: id, hash: client.secretHash, expiresAt, lastUsedAt: null },
    ];
    replaceOldSecrets(db, id, keepOldHours > 0 ? kept : []);
    const secret = newSecret();
    saveClient(db, { ...client, secretHash: hashSecret(secret) });
    const meanwhile = keepOldHours > 0 ? ` The old one works until ${isoTime(expiresAt)}.` : "";
    recordChange(operator, "client_secret_rotated", `Replaced the secret of ${client.name}.${meanwhile}`, {
      clientId: id,
    });
    return viewOf(operator, client, secret);
  });
}

export function endOldSecret(operator: Operator, id: string): Promise<ClientView> {
  return operator.db.write(() => {
    const client = requireClient(operator, id);
    if (workingOldSecrets(operator.db, id, operator.clock()).length > 0) {
      recordChange(operator, "client_old_secret_ended", `Ended the old secret of ${client.name}.`, {
        clientId: id,
      });
    }
    replaceOldSecrets(operator.db, id, []);
    return viewOf(operator, client);
  });
}
