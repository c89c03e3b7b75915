import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError } from "../../errors";
import {
  deleteKeyPair,
  insertKeyPair,
  type KeyPair,
  type KeyPurpose,
  keyPairsFor,
  updateKeyPair,
} from "../../instance/key-store";
import { MAX_ACCESS_TOKEN_MINUTES, settingsOf } from "../../instance/settings";
import { isoTime, isoTimeOrNull, MINUTE } from "../../time";
import { expiryOf } from "../certificates";
import { type Operator, recordChange } from "../operator";
import type * as schemas from "./schemas";

export type KeyView = Static<typeof schemas.KeyView>;

/** Loaded on first use: the certificate library is large, and keys are rarely made. */
const generation = () => import("../../instance/key-generation");

const view = ({ clock }: Context, key: KeyPair): KeyView => ({
  id: key.id,
  purpose: key.purpose,
  state: key.state,
  published: key.state !== "retired" || (key.publishedUntil ?? 0) > clock(),
  created_at: isoTime(key.createdAt),
  expires: isoTimeOrNull(key.purpose === "saml" ? expiryOf(key.publicKey) : key.publishedUntil),
});

export const listKeys = (context: Context): KeyView[] =>
  [...keyPairsFor(context.db, "oidc"), ...keyPairsFor(context.db, "saml")].map((key) => view(context, key));

const keyIn = ({ db }: Context, purpose: KeyPurpose, state: KeyPair["state"]) =>
  keyPairsFor(db, purpose).find((key) => key.state === state);

/** The old public key is kept for good, to recognise the ID tokens that apps sign out with. */
async function prepareOidcRotation(context: Context): Promise<() => string> {
  const { db, clock } = context;
  const key = await (await generation()).generateOidcKey(clock());
  return () => {
    // The longest life that a token can have, since the setting may have been higher when it was issued.
    const publishedUntil = clock() + MAX_ACCESS_TOKEN_MINUTES * MINUTE;
    const old = keyIn(context, "oidc", "active");
    if (old) updateKeyPair(db, old.id, { state: "retired", privateKey: null, publishedUntil });
    insertKeyPair(db, { ...key, purpose: "oidc", state: "active" });
    return `ID tokens are now signed with a new key. The old one stays published until ${isoTime(publishedUntil)}. Apps need no change.`;
  };
}

/** One of three stages per call. Both keys decrypt from the first stage until the third. */
async function prepareSamlStage(context: Context): Promise<() => string> {
  const { db, clock } = context;
  const [next, active, retired] = (["next", "active", "retired"] as const).map((state) =>
    keyIn(context, "saml", state),
  );
  if (retired) {
    return () => {
      deleteKeyPair(db, retired.id);
      return "Stage 3 of 3: the old SAML key is deleted. The rollover is complete.";
    };
  }
  if (next && active) {
    return () => {
      updateKeyPair(db, active.id, { state: "retired" });
      updateKeyPair(db, next.id, { state: "active" });
      return (
        "Stage 2 of 3: the new SAML key now signs. The old one has left the metadata but still decrypts. Give " +
        "schools or the federation the metadata once more, and when they have it, rotate again to delete the old key."
      );
    };
  }
  const { url, saml_key_months } = settingsOf(db);
  const { generateSamlKey, SAML_KEY_BITS } = await generation();
  const key = await generateSamlKey(new URL(url).hostname, clock(), SAML_KEY_BITS, saml_key_months);
  return () => {
    insertKeyPair(db, { ...key, purpose: "saml", state: "next" });
    return (
      "Stage 1 of 3: a new SAML key is in the metadata, beside the old one. Give schools or the federation the " +
      "new metadata. When all of them have it (in a federation, allow a few days), rotate again."
    );
  };
}

export async function rotateKeys(
  operator: Operator,
  purpose: KeyPurpose,
): Promise<Static<typeof schemas.RotatedKeys>> {
  const before = keyPairsFor(operator.db, purpose);
  const rotate = await (purpose === "oidc" ? prepareOidcRotation(operator) : prepareSamlStage(operator));
  return operator.db.change(() => {
    if (!Bun.deepEquals(before, keyPairsFor(operator.db, purpose))) {
      throw new OperatorError(
        "Someone else rotated the keys just now. Look at the list before you go on.",
        "conflict",
      );
    }
    const message = rotate();
    recordChange(operator, "keys_rotated", message);
    return { message, keys: listKeys(operator) };
  });
}
