import type { Settings } from "../../instance/settings";
import { FORMATS, formatFor } from "./formats";
import { gapInMail, sendMail } from "./mail";
import type { Message, Outcome } from "./message";
import { postToWebhook } from "./webhook";

export type ChannelName = "webhook" | "email";

export interface Channel {
  name: ChannelName;
  label: string;
  /** The settings that it delivers with. They hold secrets. */
  address: string;
  send(message: Message): Promise<Outcome>;
}

function webhookChannel({ alert_webhook, alert_format }: Settings): Channel {
  const format = formatFor(alert_webhook, alert_format);
  return {
    name: "webhook",
    label: format === "json" ? "webhook" : `webhook to ${FORMATS[format].label}`,
    address: `${alert_webhook} ${format}`,
    send: (message) => postToWebhook(alert_webhook, format, message),
  };
}

function mailChannel(settings: Settings): Channel {
  const { smtp_url, smtp_host, smtp_user, smtp_password, alert_email, alert_sender } = settings;
  return {
    name: "email",
    label: "e-mail",
    address: [smtp_url, smtp_host, smtp_user, smtp_password, alert_email, alert_sender].join(" "),
    send: (message) => sendMail(settings, message),
  };
}

/** The ways of alerting that are fully set up. */
export const channelsOf = (settings: Settings): Channel[] => [
  ...(settings.alert_webhook ? [webhookChannel(settings)] : []),
  ...(settings.alert_email && !gapInMail(settings) ? [mailChannel(settings)] : []),
];

export const deliveryKey = ({ name }: Channel): string => `delivery:${name}`;
