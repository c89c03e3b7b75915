import type { Db } from "./db/database";
import type { Log } from "./log";
import type { Clock } from "./time";

/** What any part of the program may ask of the outside world. */
export interface Context {
  readonly db: Db;
  readonly clock: Clock;
  readonly log: Log;
}
