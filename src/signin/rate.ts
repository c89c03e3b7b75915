import { Problem } from "../browser/problem";
import type { SignInVisit } from "./services";

/** `cost` is how many KB the waiting sign-in will take. */
export function checkRate(visit: SignInVisit, cost: number): void {
  const { rateLimit, clock } = visit.services;
  const limit = visit.settings.sign_ins_per_minute;
  if (rateLimit.allows(`sign-in ${visit.address}`, limit, clock(), cost)) return;
  throw new Problem(
    "too_many",
    `More than ${limit} sign-ins were started in a minute from ${visit.address}. If that is a reverse proxy, ` +
      "set trusted_proxies. If it is real traffic, raise sign_ins_per_minute.",
    { fix: { action: "change_settings", ask: ["trusted_proxies"] } },
  );
}
