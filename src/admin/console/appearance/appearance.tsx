import { text } from "../../../http/documentation";
import { SETTINGS, settingsOf } from "../../../instance/settings";
import { changeSettings } from "../../../operations/instance/settings";
import { listLogos } from "../../../operations/logos/logos";
import { shadesOf } from "../../../pages/look/accent";
import { AppLogo } from "../../../pages/look/logo";
import { useDesk } from "../frame/context";
import { type Desk, linkTo } from "../frame/desk";
import { Form, TextField } from "../frame/forms";
import { consolePage } from "../frame/layout";
import { Card, Empty } from "../frame/parts";
import type { Section } from "../frame/screen";
import { LogoCard, logoActions } from "./logo-card";

/** A drawing, since the page's policy allows no style that depends on a setting. */
function Sample({ color, scheme }: { color: string; scheme: "light" | "dark" }) {
  const { accent, surface } = shadesOf(color, scheme);
  return (
    <figure>
      <svg viewBox="0 0 200 76" role="img" aria-label={`A button on a ${scheme} page`}>
        <rect width="200" height="76" fill={surface} />
        <rect x="20" y="16" width="160" height="44" rx="12" fill={accent} />
        <text x="100" y="43" fill={surface}>
          Continue
        </text>
      </svg>
      <figcaption>
        On {scheme} pages: <code>{accent}</code>
      </figcaption>
    </figure>
  );
}

function Accent() {
  const color = settingsOf(useDesk().operator.db).accent_color;
  return (
    <Card
      title="Colour"
      lead="For buttons and links. Where it would be hard to read, it is made darker or lighter."
    >
      <div class="samples">
        <Sample color={color} scheme="light" />
        <Sample color={color} scheme="dark" />
      </div>
      <Form action="/appearance" button="Save" buttonStyle="quiet" isInline>
        <TextField
          name="accent_color"
          label="Accent colour"
          hint="Such as #1a5fb4. Leave it empty for blue."
          value={color}
        />
      </Form>
    </Card>
  );
}

function AppLogos() {
  const desk = useDesk();
  const links = listLogos(desk.operator).flatMap(({ client_id: id, name, url }) =>
    id === null ? (
      []
    ) : (
      <a href={linkTo(desk, "/app", { id, tab: "settings" })}>
        <AppLogo name={name} logo={url ?? undefined} />
        {name}
      </a>
    ),
  );
  return (
    <Card title="The apps' logos" lead="Open an app to change its logo.">
      {links.length > 0 ? <div class="app-logos">{links}</div> : <Empty>There are no apps yet.</Empty>}
    </Card>
  );
}

const appearancePage = (desk: Desk): Response =>
  consolePage(
    desk,
    {
      section: "Appearance",
      title: "Appearance",
      lead: "How the pages look to pupils and teachers.",
      actions: (
        <a class="quiet button" href={settingsOf(desk.operator.db).url}>
          See the front page
        </a>
      ),
    },
    <>
      <LogoCard />
      <Accent />
      <AppLogos />
    </>,
  );

export const appearance: Section = {
  screens: [
    { path: "/appearance", id: "consoleAppearance", summary: "See logos and colour", render: appearancePage },
  ],
  actions: [
    {
      path: "/appearance",
      id: "consoleChangeAccent",
      summary: "Change the accent colour",
      fields: { accent_color: text(SETTINGS.accent_color.help) },
      formPage: appearancePage,
      async run(desk, posted) {
        const color = posted.text("accent_color");
        if (color !== undefined) await changeSettings(desk.operator, { accent_color: color });
        return { to: linkTo(desk, "/appearance"), message: "Saved." };
      },
    },
    ...logoActions("/appearance", appearancePage),
  ],
};
