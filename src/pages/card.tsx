import type { ComponentChildren } from "preact";
import type { Settings } from "../instance/settings";
import cardStyle from "./card.css" with { type: "text" };
import { type DocumentOptions, htmlResponse, styleSheet } from "./document";
import type { Language } from "./language";

const CARD_STYLE = styleSheet(cardStyle);

/** Who reads a page, and on which server. */
export interface Reader {
  language: Language;
  settings: Settings;
}

const serviceName = ({ language, settings }: Reader): string =>
  (language === "en" && settings.name_en) || settings.name;

/** The one layout that pupils and teachers see. */
export function cardPage(
  reader: Reader,
  options: Omit<DocumentOptions, "language" | "style">,
  content: ComponentChildren,
): Response {
  return htmlResponse(
    { ...options, language: reader.language, style: CARD_STYLE },
    <div class="card-page">
      <header>{serviceName(reader)}</header>
      <main>
        <h1>{options.title}</h1>
        {content}
      </main>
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
