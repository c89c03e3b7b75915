import type { Database } from "bun:sqlite";
import { dirname } from "node:path";
import initial from "../../drizzle/0000_initial.sql" with { type: "text" };
import appsAccessAndOperations from "../../drizzle/0001_apps_access_and_operations.sql" with { type: "text" };
import peopleBrowsersAndRecovery from "../../drizzle/0002_people_browsers_and_recovery.sql" with {
  type: "text",
};
import { OperatorError } from "../errors";
import { Draft } from "./drafts";

/** In order. A database's `user_version` is how many of them it has had. Never edit a released one. */
export const MIGRATIONS = [initial, appsAccessAndOperations, peopleBrowsersAndRecovery];

/** "AppP", which marks a SQLite file as ours. */
const APPLICATION_ID = 0x41707050;

const pragma = (sqlite: Database, name: string): number =>
  Number(sqlite.query(`PRAGMA ${name}`).values()[0]?.[0]);

/** The file's data format, 0 if it is empty. Refuses, untouched, a file that this version cannot own. */
export function checkFormat(sqlite: Database, migrations = MIGRATIONS): number {
  const version = pragma(sqlite, "user_version");
  const isEmpty = version === 0 && pragma(sqlite, "schema_version") === 0;
  if (!isEmpty && pragma(sqlite, "application_id") !== APPLICATION_ID) {
    throw new OperatorError(`${sqlite.filename} is another program's database. Check the path.`);
  }
  if (version > migrations.length) {
    throw new OperatorError(
      `${sqlite.filename} was written by a newer AppProxy (data format ${version}; this one knows ` +
        `${migrations.length}). Nothing was changed. Run the newer version, or restore an older backup.`,
    );
  }
  return version;
}

/** A consistent, unencrypted copy in a data folder, in the format that the database has. It is whole or absent. */
export function copyDatabase(sqlite: Database, file: string): void {
  using draft = new Draft(file, dirname(file));
  sqlite.run("VACUUM INTO ?", [draft.path]);
  draft.finish();
}

/** All or nothing. Only for a connection that has the file to itself. */
export function applyMigrations(sqlite: Database, migrations = MIGRATIONS): void {
  const apply = sqlite.transaction(() => {
    for (const migration of migrations.slice(checkFormat(sqlite, migrations))) {
      for (const statement of migration.split("--> statement-breakpoint")) sqlite.run(statement);
    }
    sqlite.run(`PRAGMA application_id = ${APPLICATION_ID}`);
    sqlite.run(`PRAGMA user_version = ${migrations.length}`);
  });
  apply.immediate();
}

/** First keeps a copy, for going back to the version that wrote the file. */
export function migrate(sqlite: Database, now: number, migrations = MIGRATIONS): void {
  const version = checkFormat(sqlite, migrations);
  if (version === migrations.length) return;
  if (version > 0) copyDatabase(sqlite, `${sqlite.filename}.format-${version}.${now}.backup`);
  applyMigrations(sqlite, migrations);
}
