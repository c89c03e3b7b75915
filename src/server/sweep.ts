import { sweepOldEvents, sweepSurplusFailures } from "../audit/store";
import { sweepTotals } from "../audit/totals-store";
import { sweepBrowsers } from "../browser/store";
import type { Context } from "../context";
import { emptyJournal } from "../db/upkeep";
import { settingsOf } from "../instance/settings";
import { sweepGrants } from "../oidc/tokens/grant-store";
import { sweepCredentials } from "../operations/admins/credential-store";
import { sweepPeople } from "../operations/people/sweep";
import { sweepSeenMessages } from "../saml/store";
import { sweepSchoolLogouts } from "../sessions/school-logout-store";
import { sweepSessions } from "../sessions/sessions";
import { sweepSignIns } from "../signin/pending-store";
import { sweepSignOuts } from "../signout/store";
import { DAY } from "../time";

/** Deletes what has expired, in small batches. It rests as long as each took, so requests keep their turn. */
export async function sweep(context: Context, signal?: AbortSignal): Promise<void> {
  const { db, clock } = context;
  const steps = [
    ...[
      sweepGrants,
      sweepBrowsers,
      sweepSignIns,
      sweepSignOuts,
      sweepSeenMessages,
      sweepSchoolLogouts,
      sweepCredentials,
      sweepTotals,
    ].map((step) => () => step(db, clock())),
    () => sweepSessions(context),
    () => sweepPeople(context),
    () => sweepOldEvents(db, clock() - settingsOf(db).audit_retention_days * DAY),
    () => sweepSurplusFailures(db),
  ];
  for (const step of steps) {
    for (let hasMore = true; hasMore && !signal?.aborted; ) {
      const started = performance.now();
      hasMore = await db.write(step);
      if (hasMore) await Bun.sleep(performance.now() - started);
    }
  }
  if (!signal?.aborted) emptyJournal(db);
}
