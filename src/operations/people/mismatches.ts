import type { Context } from "../../context";
import { findIdp } from "../../federation/directory-store";
import { listMismatches, loadRealm } from "../../people/record-store";
import { idpsWithPeople } from "../../people/succession";
import { schoolFields } from "./matches";

/** The schools whose user names are checked against a lasting identifier, and how many accounts that has refused. */
export function checkedSchools(context: Context) {
  const { db } = context;
  const refused = Map.groupBy(listMismatches(db), ({ realm }) => realm);
  return idpsWithPeople(db)
    .filter(({ idp, realm }) => loadRealm(db, realm).lastingKind && findIdp(db, idp))
    .map(({ idp, realm }) => ({ ...schoolFields(context, idp), refused: refused.get(realm)?.length ?? 0 }));
}

export const describeRefused = ({ school, refused }: { school: string; refused: number }): string =>
  `${refused === 1 ? "An account" : `${refused} accounts`} at ${school} cannot sign in: the user name was ` +
  "earlier sent with another account's object ID or SID.";
