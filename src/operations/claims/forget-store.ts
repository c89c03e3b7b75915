import { isNull, ne, or, sql } from "drizzle-orm";
import type { SQLiteColumn } from "drizzle-orm/sqlite-core";
import type { Db } from "../../db/database";
import { grants } from "../../oidc/tokens/tables";
import { NO_VERSION } from "../../sessions/settings-version";
import { sessions } from "../../sessions/tables";
import { signIns } from "../../signin/tables";

const has = (column: SQLiteColumn, path: string) => sql`json_type(${column}, ${path}) IS NOT NULL`;

/** Deletes a claim's stored values, so that they cannot pass for those of a later claim with the same name. */
export function forgetClaim({ orm }: Db, name: string): void {
  const path = `$."${name}"`;
  orm
    .update(grants)
    .set({ claims: sql`json_remove(${grants.claims}, ${path})` })
    .where(has(grants.claims, path))
    .run();
  orm
    .update(sessions)
    .set({
      claims: sql`json_remove(${sessions.claims}, ${path})`,
      settingsVersion: NO_VERSION,
    })
    .where(or(isNull(sessions.settingsVersion), ne(sessions.settingsVersion, NO_VERSION)))
    .run();

  const remaining = sql`json_remove(${signIns.answer}, ${`$.identity.claims."${name}"`})`;
  orm
    .update(signIns)
    .set({ answer: sql`json_set(${remaining}, '$.settingsVersion', ${NO_VERSION})` })
    .where(has(signIns.answer, "$.identity"))
    .run();
}
