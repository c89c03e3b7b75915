import type { Context } from "../../../context";
import type { Db } from "../../../db/database";
import { findServed, type Served } from "../../../instance/https/served-store";
import { DAY, describeDuration } from "../../../time";
import type { Issue } from "../findings";

const LONGEST_NOTICE = 21 * DAY;
const NOTICE_WHEN_NEVER_RENEWED = 2 * DAY;

const RENEW = {
  files:
    "Renew it, or find out why the program that renews it has stopped. The server notices new files by itself.",
  acme: "The server renews it by itself while it runs. Check that it runs, and that its clock is right.",
};

/** Renewal tools act when a third of a certificate's life is left, so with a sixth left they are late. */
function noticeFor({ source, isRenewal }: Served, life: number): number {
  const notice = Math.min(life / 6, LONGEST_NOTICE);
  return source === "acme" || isRenewal ? notice : Math.max(notice, NOTICE_WHEN_NEVER_RENEWED);
}

/** When the certificate that the server serves ends. Null if it does no TLS itself, or has none yet. */
export const tlsExpiry = (db: Db): number | null => findServed(db)?.expiresAt ?? null;

/** At most one issue, since a failed renewal and the expiry that follows it are one trouble. */
export function tlsIssues({ db, clock }: Pick<Context, "db" | "clock">): Issue[] {
  const served = findServed(db);
  if (!served) return [];
  const { source, validFrom, expiresAt, trouble } = served;
  const issue = (level: Issue["level"], state: string): Issue[] => [
    {
      level,
      key: "tls",
      message: trouble ? `${state} ${trouble.message}` : state,
      advice: trouble?.advice ?? RENEW[source],
    },
  ];

  if (validFrom === null || expiresAt === null) {
    return trouble ? issue("error", "This server has no TLS certificate yet, so nobody can reach it.") : [];
  }
  const left = expiresAt - clock();
  if (left <= 0) {
    return issue(
      "error",
      `The TLS certificate expired ${describeDuration(left)} ago, so browsers refuse it.`,
    );
  }
  const isLate = left < noticeFor(served, expiresAt - validFrom);
  return isLate || trouble
    ? issue("warning", `The TLS certificate expires in ${describeDuration(left)}.`)
    : [];
}
