import { type Db, remembered } from "../../db/database";
import { type Allowance, allowanceFrom } from "../../identity/access/allowance";
import { claimCatalog } from "../../own-claims/store";
import { type Client, listClients } from "./client-store";
import { mayUseIdp } from "./clients";

const allowances = remembered(() => new WeakMap<Client, Allowance>());

export const allowanceOf = (db: Db, client: Client): Allowance =>
  allowances(db).getOrInsertComputed(client, () => allowanceFrom(client, claimCatalog(db)));

/** Those of every app that people may sign in to, from one school or from any. */
export const allowancesFor = (db: Db, idp?: string): Allowance[] =>
  listClients(db)
    .filter((client) => idp === undefined || mayUseIdp(client, idp))
    .map((client) => allowanceOf(db, client));
