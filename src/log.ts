import type { Clock } from "./time";

export type LogFields = Record<string, string | number | boolean | null | undefined>;
export type Log = (level: "info" | "warn" | "error", event: string, fields?: LogFields) => void;

/** JSON leaves these as they are, but terminals and log viewers act on them. */
const ACTIVE_CHARACTERS = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

export const inertJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, null, indent).replace(
    ACTIVE_CHARACTERS,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

/** One JSON object per line on standard output. */
export const jsonLog =
  (clock: Clock): Log =>
  (level, event, fields) => {
    console.log(inertJson({ time: new Date(clock()).toISOString(), level, event, ...fields }));
  };

export const noLog: Log = () => {};
