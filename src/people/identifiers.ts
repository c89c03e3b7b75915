import type { Db } from "../db/database";
import { pairwiseSub } from "../identity/subject";
import { hashKey } from "../instance/key-store";
import type { Client } from "../oidc/clients/client-store";
import { sectorOf } from "../oidc/clients/clients";
import type { NameId } from "../saml/types";
import { keyedHash } from "../secrets";

export const subFor = (db: Db, client: Client, person: string): string =>
  pairwiseSub(hashKey(db, "subject"), sectorOf(client), person);

export const nameIdHashOf = (db: Db, idp: string, nameId: NameId): string =>
  keyedHash(hashKey(db, "subject"), "name-id", idp, nameId.value);
