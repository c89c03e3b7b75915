/** Every time in the program is milliseconds since 1970, and every duration is milliseconds. */
export type Clock = () => number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const inSeconds = (milliseconds: number): number => Math.floor(milliseconds / SECOND);

export const isoTime = (time: number): string => new Date(time).toISOString().replace(/\.\d+Z$/, "Z");

export const isoTimeOrNull = (time: number | null): string | null => (time === null ? null : isoTime(time));

/** A duration as a person would say it, such as "7 minutes". */
export function describeDuration(milliseconds: number): string {
  const length = Math.abs(milliseconds);
  const units = { day: DAY, hour: HOUR, minute: MINUTE };
  const [unit, size] = Object.entries(units).find(([, size]) => length >= 2 * size) ?? ["second", SECOND];
  const count = Math.round(length / size);
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}
