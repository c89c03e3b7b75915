import { t } from "elysia";
import { optionalText, text } from "../../http/documentation";
import { count, nullable, oneOf, strict, texts, time } from "../../http/schema";
import { schemaProperties } from "../declared/schema";
import { confirmSubChange } from "../schemas";
import { PRESETS } from "./presets/presets";
import { APP_SETTINGS } from "./settings";

const clientFields = schemaProperties(APP_SETTINGS);

const clientIdentity = {
  client_id: text("The app's id.", "7ueo1swctdtc"),
  type: oneOf(
    ["native", "web", "service"],
    "A native client has no secret. A service client signs nobody in.",
  ),
};

const preset = oneOf(
  [...PRESETS.keys()],
  "A known app, whose settings are filled in. Other fields override them.",
);
const appUrl = text(
  "With a preset: the address that people open the app at.",
  "https://moodle.school.example",
);

const SetupStep = t.Object({
  text: text("What to do in the app."),
  fields: t.Optional(t.Record(t.String(), t.String(), { description: "By the app's own names for them." })),
  code: optionalText("A command, or lines for a file."),
});

export const NewClient = t.Object(
  t.Partial(t.Object({ preset, app_url: appUrl, ...clientIdentity, ...clientFields })).properties,
  {
    ...strict,
    description: "Give a `name`, or a `preset` and an `app_url`.",
    examples: [{ name: "Reading app", redirect_uris: ["com.example.reading:/callback"] }],
  },
);

export const ClientChanges = t.Object(
  { ...t.Partial(t.Object(clientFields)).properties, confirm_sub_change: confirmSubChange },
  { ...strict, examples: [{ scopes: ["openid", "profile", "school"] }] },
);

export const SecretRotation = t.Object(
  {
    keep_old_hours: t.Optional(
      count("Hours for which the old secret goes on working, at most 720. Default: 0."),
    ),
  },
  { ...strict, examples: [{ keep_old_hours: 24 }] },
);

export const ClientView = t.Object({
  ...clientIdentity,
  client_secret: optionalText("Shown once, when it is made."),
  old_secret: nullable(
    t.Object(
      {
        expires: time("When it stops working."),
        last_used: nullable(time("When it was last used since it was replaced, to the minute.")),
      },
      { description: "A replaced secret that still works." },
    ),
  ),
  ...clientFields,
  issuer: text("What the app's OpenID Connect library needs to find the rest."),
  access: text("The access rules as a sentence.", "Only teachers may use this app."),
  launch_url: nullable(text("The link for school portals, if the app has a launch URI.")),
  preset: nullable(text("The preset that it was registered from.")),
  app_url: nullable(appUrl),
  setup: t.Array(SetupStep, { description: "With a preset: what to enter in the app." }),
  warnings: texts("What may keep the app from working as you meant."),
});
