import type { Context } from "../../../context";
import { keyPairsFor } from "../../../instance/key-store";
import { settingsOf } from "../../../instance/settings";
import { hashSecret } from "../../../secrets";
import { DAY, HOUR } from "../../../time";
import { type Channel, channelsOf, deliveryKey } from "../../alerts/channels";
import { gapInMail } from "../../alerts/mail";
import type { Outbox } from "../../alerts/outbox";
import { loadAlertState } from "../../alerts/store";
import { alerting, type Issues, off, warning } from "../findings";

const LONGEST_WITHOUT_ALERTS = 7 * DAY;

export function describeAlerts({ db }: Context): string {
  const labels = channelsOf(settingsOf(db)).map(({ label }) => label);
  return labels.length > 0 ? `Alerts go by ${labels.join(" and ")}.` : "Alerts are off.";
}

/** A server that is being tried out is left in peace for its first week. */
function offIssue({ db, clock }: Context): Issues[number] {
  const age = clock() - (keyPairsFor(db, "saml")[0]?.createdAt ?? 0);
  return (age > LONGEST_WITHOUT_ALERTS ? warning : off)(
    "Alerts are off. Nobody is told when sign-ins fail.",
    "Give a chat channel's webhook, or an e-mail address and a mail server.",
    { action: "change_settings", ask: ["alert_webhook"] },
  );
}

function deliveryIssues(channel: Channel, { waiting, failure, refusal }: Outbox = { waiting: [] }): Issues {
  const count = waiting.length === 1 ? "An alert" : `${waiting.length} alerts`;
  return [
    // A channel that fails is told of through the other.
    failure &&
      alerting(
        deliveryKey(channel),
        warning(
          `${count} could not be sent by ${channel.label}. ${failure.cause}`,
          "Correct the alert settings and send a test. The server keeps trying.",
          { action: "test_alert" },
        ),
        HOUR,
      ),
    refusal?.address === hashSecret(channel.address) &&
      warning(
        `The mail server did not take the latest alert for everyone. ${refusal.cause}`,
        "Correct the recipients and send a test.",
        { action: "change_settings", ask: ["alert_email"] },
      ),
  ];
}

export function alertIssues(context: Context): Issues {
  const settings = settingsOf(context.db);
  const channels = channelsOf(settings);
  const gap = gapInMail(settings);
  const { outboxes } = loadAlertState(context.db);
  return [
    gap ? warning(gap.message, "Give what is missing.", gap.fix) : channels.length === 0 && offIssue(context),
    ...channels.flatMap((channel) => deliveryIssues(channel, outboxes[channel.name])),
  ];
}
