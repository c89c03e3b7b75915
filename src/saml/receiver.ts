import type { Db } from "../db/database";
import { keyPairsFor } from "../instance/key-store";
import { publicUrlOf, settingsOf } from "../instance/settings";
import type { Receiver } from "./types";

export const receiverAt = (db: Db, path: string): Receiver => ({
  entityId: settingsOf(db).entity_id,
  url: publicUrlOf(db, path),
  decryptionKeys: keyPairsFor(db, "saml").flatMap(({ privateKey }) => privateKey ?? []),
});
