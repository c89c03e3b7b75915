import { t } from "elysia";
import { text } from "../../http/documentation";
import { flag, nullable, oneOf } from "../../http/schema";
import { WEBHOOK_FORMATS } from "../../instance/settings-readers";

export const Deliveries = t.Array(
  t.Object({
    channel: oneOf(["webhook", "email"], "How it was sent."),
    format: t.Optional(oneOf(WEBHOOK_FORMATS, "What the webhook was sent.")),
    delivered: flag("Whether the receiver took it."),
    cause: nullable(text("Why not, or which recipients of a delivered mail were refused.")),
  }),
  { description: "One for each channel that is set up." },
);
