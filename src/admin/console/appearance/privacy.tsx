import { t } from "elysia";
import { optionalText, text } from "../../../http/documentation";
import { publicUrlOf, SETTINGS } from "../../../instance/settings";
import { changeSettings } from "../../../operations/instance/settings";
import { privacyFacts } from "../../../operations/privacy-facts";
import { firstKnownLanguage, otherThan, TEXTS } from "../../../pages/language";
import { PrivacyStatement } from "../../../pages/privacy/statement";
import { PATHS } from "../../../paths";
import { type Desk, linkTo } from "../frame/desk";
import { Form } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Badge, Card, CopyField } from "../frame/parts";
import type { Section } from "../frame/screen";

function privacyPreview(desk: Desk): Response {
  const facts = privacyFacts(desk.operator);
  const { privacy_page, privacy_url } = facts.settings;
  const isOn = privacy_page === "on";
  const language = firstKnownLanguage([desk.query.get("language") ?? ""]) ?? facts.settings.language;
  const other = otherThan(language);
  const link = privacy_url
    ? "Pupils' pages link to your own privacy statement, so link to this page from there."
    : "Pupils' pages link to it.";
  return consolePage(
    desk,
    {
      section: "Privacy",
      title: "Privacy",
      lead: "A page that tells pupils and parents which app gets what, what is stored, and for how long.",
    },
    <>
      <Card
        title="The public page"
        aside={<Badge tone={isOn ? "good" : "neutral"}>{isOn ? "Published" : "Off"}</Badge>}
        lead={`${isOn ? link : "Once it is published, anyone can read it, and see your apps' names."} It follows your settings by itself. It states facts, and is no legal assessment.`}
      >
        {isOn && <CopyField label="Address" value={publicUrlOf(desk.operator.db, PATHS.privacy)} />}
        <Form
          action="/privacy"
          button={isOn ? "Take it down" : "Publish"}
          buttonStyle={isOn ? "quiet" : undefined}
        >
          <input type="hidden" name="privacy_page" value={isOn ? "off" : "on"} />
        </Form>
      </Card>
      <Card
        title="Preview"
        aside={
          <a href={linkTo(desk, "/privacy", { language: other })} lang={other}>
            {TEXTS[other].languageName}
          </a>
        }
      >
        <div lang={language}>
          <PrivacyStatement facts={facts} language={language} />
        </div>
      </Card>
    </>,
  );
}

export const privacy: Section = {
  screens: [
    {
      path: "/privacy",
      id: "consolePrivacy",
      summary: "Preview the privacy page",
      query: t.Object({ language: optionalText("`sv` or `en`.") }),
      render: privacyPreview,
    },
  ],
  actions: [
    {
      path: "/privacy",
      id: "consolePublishPrivacy",
      summary: "Publish the privacy page, or take it down",
      fields: { privacy_page: text(SETTINGS.privacy_page.help) },
      formPage: privacyPreview,
      async run(desk, posted) {
        const settings = await changeSettings(desk.operator, {
          privacy_page: posted.text("privacy_page") ?? "",
        });
        return {
          to: linkTo(desk, "/privacy"),
          message: settings.privacy_page === "on" ? "Published." : "Taken down.",
        };
      },
    },
  ],
};
