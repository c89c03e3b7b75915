import { t } from "elysia";
import { optionalText, text } from "../../http/documentation";
import { FixView } from "../../http/fix-schema";
import { count, nullable, oneOf, time } from "../../http/schema";

export const EventView = t.Object({
  id: count("Pass it as `before` to get older events."),
  time: time("When it happened."),
  kind: oneOf(["sign_in", "sign_out", "failure", "change"], "What sort of event it is."),
  code: text("What happened, for programs.", "saml_signature"),
  detail: text("What happened and what to do. It never holds an attribute value."),
  reference: nullable(text("The code that the person saw.", "K7F3-9QXM")),
  client_id: nullable(text("The app.")),
  idp: nullable(text("The school.")),
  actor: nullable(text("Who made a change.")),
  action: nullable(FixView),
});

const concerning = {
  client_id: optionalText("Only for this app, by its id or name."),
  idp: optionalText("Only for this school, by its entity ID or name."),
};

export const EventQuery = t.Object({
  reference: optionalText("The code from an error page."),
  kind: optionalText("`sign_in`, `sign_out`, `failure` or `change`."),
  ...concerning,
  from: optionalText("The first day, in UTC, written like 2027-01-31."),
  to: optionalText("The last day."),
  before: optionalText("Only events older than the one with this id."),
});

export const ActivityQuery = t.Object({
  ...concerning,
  days: optionalText("How many days, up to 400. The default is 14."),
});

export const Activity = t.Array(
  t.Object({
    day: text("In UTC.", "2027-01-31"),
    sign_ins: count("How many."),
    failures: count("How many."),
  }),
);
