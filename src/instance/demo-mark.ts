// The mark is inside the database, so that it follows the data into a backup and out again. It is no setting that
// a command, the API or the console can read or change.
import type { Db } from "../db/database";
import { OperatorError } from "../errors";
import { storedSettings, storeSetting } from "./settings-store";

export const DEMO_MARK = "demo_first_url";

export const markAsDemo = (db: Db, url: string): void => storeSetting(db, DEMO_MARK, url);

/** The address that a demo had when its data was made. A real instance has none. */
export const firstDemoUrl = (db: Db): string | undefined => storedSettings(db).get(DEMO_MARK);

export function refuseDemoData(db: Db): void {
  if (firstDemoUrl(db) === undefined) return;
  throw new OperatorError(
    `${db.file} is a demo's data, in which anyone could sign in as anyone, so it cannot become a real server. ` +
      'Run it with "appproxy demo --data DIR", or start a real server in another folder with "appproxy init".',
    "conflict",
  );
}
