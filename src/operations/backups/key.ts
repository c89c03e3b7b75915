// Only the command line sets the key: whoever chooses it chooses who can read the backups.
import { OperatorError } from "../../errors";
import { type Operator, recordChange } from "../operator";
import { newKey } from "./age";
import { backupKeyOf, saveBackupState } from "./store";

export type BackupKey = Awaited<ReturnType<typeof newKey>>;

/** The identity is given once, and never stored. If `handOver` throws, the key is not set. */
export async function makeBackupKey(
  operator: Operator,
  replace: boolean,
  handOver?: (key: BackupKey) => void,
) {
  const { db, clock } = operator;
  const key = await newKey();
  await db.write(() => {
    const present = backupKeyOf(db);
    if (present && !replace) {
      throw new OperatorError(
        `Backups are already encrypted, to ${present}. That key's secret half cannot be shown again. If it is ` +
          "lost or has leaked, make a new one. Earlier backups then still need the old key.",
        "conflict",
        { action: "repeat", values: { replace: true } },
      );
    }
    handOver?.(key);
    saveBackupState(db, { recipient: key.recipient, keySetAt: clock(), nextAt: null });
    recordChange(operator, "backup_key_set", `Backups are now encrypted to ${key.recipient}.`);
  });
  return key;
}

export function removeBackupKey(operator: Operator): Promise<{ message: string }> {
  const { db } = operator;
  return db.write(() => {
    if (!backupKeyOf(db))
      throw new OperatorError("Backups have no key, so nothing was changed.", "not_found");
    const message = "New backups are not encrypted. Earlier ones still need their key.";
    saveBackupState(db, { recipient: null, nextAt: null });
    recordChange(operator, "backup_key_removed", message);
    return { message };
  });
}
