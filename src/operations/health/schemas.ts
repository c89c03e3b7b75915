import { t } from "elysia";
import { text } from "../../http/documentation";
import { FixView } from "../../http/fix-schema";
import { count, EXAMPLE_IDP, nullable, oneOf, time } from "../../http/schema";

export const Finding = t.Object({
  level: oneOf(["ok", "warning", "error"], "An error stops sign-ins or endangers data."),
  off: t.Boolean({ description: "True for something that is not set up, such as backups. Its level is ok." }),
  check: text("What was looked at.", "metadata"),
  message: text("What was found."),
  fix: nullable(text("What to do, with the command if there is one.")),
  advice: nullable(text("What to do, in words only.")),
  action: nullable(FixView),
});

export const SignInHealth = t.Object({
  state: oneOf(
    ["working", "failing", "untried"],
    "Failing means that the latest attempts all failed, from several browsers. Untried means no success yet.",
  ),
  last_success: nullable(time("When a sign-in last succeeded, to the minute.")),
  failures: count("How many have failed since."),
  last_failure: nullable(
    t.Object({ at: time("When."), detail: text("Why.") }, { description: "The latest of those failures." }),
  ),
});

export const Status = t.Object({
  schools: t.Array(
    t.Object({
      entity_id: text("The IdP's entity ID.", EXAMPLE_IDP),
      name: text("The school's name.", "Ekskolan"),
      ...SignInHealth.properties,
      certificate_expires: nullable(time("When the newest of its certificates ends.")),
      metadata_expires: nullable(time("When the stored copy of its metadata ends.")),
    }),
    { description: "The schools that were added directly, set up or tried." },
  ),
  apps: t.Array(
    t.Object({
      client_id: text("The app's id."),
      name: text("The app's name."),
      ...SignInHealth.properties,
    }),
    { description: "The apps that people sign in to." },
  ),
  tls_certificate_expires: nullable(time("When the HTTPS certificate ends, if this server has one itself.")),
  saml_certificate_expires: nullable(time("When this server's SAML certificate ends.")),
  last_backup: nullable(time("When the last backup was made, daily or by hand.")),
});

export const Noted = t.Object({ message: text("What was noted.") });
