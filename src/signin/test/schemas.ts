import type { Static } from "@sinclair/typebox";
import { t } from "elysia";
import { optionalText, text } from "../../http/documentation";
import { FixView } from "../../http/fix-schema";
import { count, EXAMPLE_IDP, flag, nullable, oneOf, texts } from "../../http/schema";

const AppVerdict = t.Object({
  client_id: text("The app's id.", "7ueo1swctdtc"),
  name: text("The app's name.", "Reading app"),
  admitted: flag("Whether this person would be let in."),
  rule: nullable(text("The access rule that holds for them.", "role=teacher")),
  unmet: t.Array(
    t.Object({ rule: t.String(), conditions: texts("Those of its conditions that do not hold.") }),
    {
      description: "Every access rule, if none holds.",
    },
  ),
  claims: t.Record(t.String(), t.Unknown(), { description: "What it would receive, once it lets them in." }),
  missing: t.Array(t.Object({ claim: t.String(), needs: texts("Attributes that it is made from.") })),
  refusal: nullable(text("Why this app would refuse the sign-in.")),
});

export const TestReportView = t.Object({
  idp: text("The school.", EXAMPLE_IDP),
  passed: flag("Whether a real sign-in would have worked."),
  checks: t.Array(
    t.Object({
      check: text("The check's name."),
      description: text("What it means that it passed."),
      result: oneOf(["passed", "failed", "not_reached"], "Checks stop at the first failure."),
      detail: optionalText("What is wrong and what to do."),
      action: t.Optional(FixView),
    }),
  ),
  warnings: texts("What passed the checks, but will cause trouble."),
  subject_source: nullable(text("What `sub` would be made from.")),
  name_id: nullable(t.Object({ value: t.String(), format: t.Optional(t.String()) })),
  acr: nullable(text("How the person authenticated.")),
  clock_offset_seconds: nullable(count("How far the IdP's clock is ahead.")),
  attributes: t.Array(
    t.Object({
      name: text("As it was sent."),
      read_as: nullable(text("The attribute that it stands for.")),
      own_claims: texts("Your own claims that are made from it."),
      values: texts("Its values."),
      dropped: t.Array(t.Object({ values: texts("Values that no app gets."), reason: text("Why.") })),
    }),
  ),
  facts: t.Record(t.String(), t.Array(t.String()), {
    description: "What access rules go by: the person's `role`, `grade`, `unit`, `group` and `entitlement`.",
  }),
  suggestions: t.Array(
    t.Object({
      setting: oneOf(["attribute_names", "roles"], "The school's setting to add the pair to."),
      sent: text("The attribute's or group's name.", "firstName"),
      meaning: text("The attribute or role that it seems to stand for.", "givenName"),
    }),
  ),
  suggested_changes: t.Array(
    t.Object({ message: text("What was seen, and why to change."), action: FixView }),
    {
      description: "Other settings of the school that seem to need a change.",
    },
  ),
  known_at: t.Array(
    t.Object({
      idp: text(
        "Another school, where someone has signed in with one of this person's identifiers.",
        EXAMPLE_IDP,
      ),
      name: text("Its name."),
      recognised: flag("Whether they would keep their `sub` if the tested school replaced that one."),
      subject_source: nullable(text("The source of `sub` that the tested school must then have.")),
    }),
  ),
  apps: t.Array(AppVerdict),
});

export type TestReport = Static<typeof TestReportView>;
