import type { Static } from "@sinclair/typebox";
import type { Context } from "../../context";
import { OperatorError } from "../../errors";
import { settingsOf } from "../../instance/settings";
import { channelsOf } from "./channels";
import { formatFor } from "./formats";
import { gapInMail } from "./mail";
import { testMessage } from "./message";
import type * as schemas from "./schemas";

export type Deliveries = Static<typeof schemas.Deliveries>;

export async function sendTestAlert({ db, clock }: Context): Promise<Deliveries> {
  const settings = settingsOf(db);
  const channels = channelsOf(settings);
  const gap = gapInMail(settings);
  if (channels.length === 0) {
    throw new OperatorError(
      gap?.message ?? "Alerts have nowhere to go. Give a webhook, or an e-mail address and a mail server.",
      "invalid",
      gap?.fix ?? {
        action: "change_settings",
        ask: [settings.smtp_url || settings.smtp_host ? "alert_email" : "alert_webhook"],
      },
    );
  }
  const message = testMessage(settings, clock());
  const deliveries: Deliveries = await Promise.all(
    channels.map(async ({ name, send }) => ({
      channel: name,
      ...(name === "webhook" && { format: formatFor(settings.alert_webhook, settings.alert_format) }),
      ...(await send(message)),
    })),
  );
  return gap ? [...deliveries, { channel: "email", delivered: false, cause: gap.message }] : deliveries;
}

export const fellShort = (deliveries: Deliveries): boolean => deliveries.some(({ cause }) => cause !== null);

export function describeDelivery({ channel, format, delivered, cause }: Deliveries[number]): string {
  const receiver = channel === "webhook" ? "The webhook" : "The mail server";
  if (!delivered) return `${receiver} did not take the test alert. ${cause}`;
  if (cause) return `${receiver} took the test alert, but not for everyone. ${cause}`;
  const doubt =
    format === "teams"
      ? " Teams says so even if it posts nothing, so look in the channel. If it is not there, see the workflow's run history."
      : "";
  return `${receiver} took the test alert.${doubt}`;
}
