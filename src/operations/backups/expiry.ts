import { DAY } from "../../time";

/** Kept whatever the clock says, since it may have jumped. */
const LAST_FEW = 5;

/** Which daily backups to delete. They are given the newest first. */
export function expired<Backup extends { madeAt: number }>(backups: Backup[], now: number, days: number) {
  const { past = [], future = [] } = Object.groupBy(backups, ({ madeAt }) =>
    madeAt > now + DAY ? "future" : "past",
  );
  const isOld = ({ madeAt }: Backup) => now - madeAt >= days * DAY;
  // One that was made while the clock was ahead never grows old, so it goes when a full set has taken its place.
  const hasFullSet = past.filter((backup) => !isOld(backup)).length >= days;
  return [...past.slice(Math.min(LAST_FEW, days)).filter(isOld), ...(hasFullSet ? future : [])];
}
