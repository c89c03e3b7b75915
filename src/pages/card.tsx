import type { ComponentChildren } from "preact";
import type { Settings } from "../instance/settings";
import { PATHS } from "../paths";
import cardStyle from "./card.css" with { type: "text" };
import { type DocumentOptions, htmlResponse, type Inline, styleSheet } from "./document";
import { type Language, type Phrase, wordsIn } from "./language";
import { LanguageSwitch, SWITCH_LANGUAGE, sayIn, switchStyle } from "./language-switch";
import { accentStyle } from "./look/accent";
import { Emblem, MOODS, type Mood } from "./look/icons";
import iconStyle from "./look/icons.css" with { type: "text" };
import { defaultIcon } from "./look/logo";
import logoStyle from "./look/logo.css" with { type: "text" };
import statementStyle from "./look/statement.css" with { type: "text" };

/** Who reads a page, and on which server. */
export interface Reader {
  language: Language;
  settings: Settings;
  /** The addresses of the service's logo, and of that of the app which the visit is about. */
  logos?: { service?: string; app?: string };
}

interface Theme {
  /** The path that the server is published under. */
  root: string;
  style: Inline;
  icon: string;
}

/** Settings are one object until they change, so each theme is worked out once. */
const themes = new WeakMap<Settings, Theme>();

function newTheme({ url, accent_color }: Settings): Theme {
  const root = new URL(url).pathname.replace(/\/$/, "");
  const style = styleSheet(
    iconStyle,
    logoStyle,
    cardStyle,
    statementStyle,
    switchStyle(root),
    accent_color && accentStyle(accent_color),
  );
  return { root, style, icon: defaultIcon(accent_color) };
}

interface CardOptions extends Pick<DocumentOptions, "status" | "headers" | "mayBeFramed" | "frames"> {
  /** A page whose title is plain text has only one language, and gets no switch. */
  title: Phrase | string;
  mood?: Mood;
  script?: Inline;
}

/** The one layout that pupils and teachers see. */
export function cardPage(
  { language, settings, logos }: Reader,
  { title, mood, script, ...options }: CardOptions,
  content: ComponentChildren,
): Response {
  const { root, style, icon: fallback } = themes.getOrInsertComputed(settings, newTheme);
  const icon = logos?.service ?? fallback;
  const say = sayIn(language);
  const hasSwitch = typeof title !== "string";
  const scripts = [hasSwitch && SWITCH_LANGUAGE, script].filter((one) => !!one);
  const privacyUrl = settings.privacy_url || (settings.privacy_page === "on" && settings.url + PATHS.privacy);
  return htmlResponse(
    {
      ...options,
      // Under any stricter policy, a form that is posted to an app or a school has "Origin: null".
      headers: { "referrer-policy": "origin", ...options.headers },
      title: hasSwitch ? wordsIn(language, title) : title,
      language,
      style,
      icon,
      script: scripts.length > 0 ? scripts : undefined,
    },
    <div class="card-page">
      <header>
        <img class={logos?.service ? "logo" : "default logo"} src={icon} alt="" />
        {say((_, code) => (code === "en" && settings.name_en) || settings.name)}
      </header>
      <main class={mood && MOODS[mood].tone} data-mood={mood}>
        {mood && <Emblem mood={mood} />}
        <h1>{hasSwitch ? say(title) : title}</h1>
        {content}
      </main>
      <footer>
        {hasSwitch && <LanguageSwitch language={language} root={root} />}
        {privacyUrl && (
          // A tab of its own, since this page may not load again.
          <a href={privacyUrl} target="_blank" rel="noreferrer">
            {say((text) => text.privacy)}
          </a>
        )}
      </footer>
    </div>,
  );
}

export const HiddenFields = ({ fields }: { fields: Record<string, string | undefined> }) => (
  <>
    {Object.entries(fields).map(
      ([name, value]) => value !== undefined && <input type="hidden" name={name} value={value} />,
    )}
  </>
);
