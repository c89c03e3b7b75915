import { cardPage, type Reader } from "./card";
import { TEXTS } from "./language";
import type { Texts } from "./text-en";

export type ProblemKind = keyof Texts["problems"];

/** A link to a known app. */
export interface WayBack {
  app: string;
  url: string;
}

export interface ProblemPage {
  kind: ProblemKind;
  status: number;
  headers?: Record<string, string>;
  reference?: string;
  /** A technical name that the text leads up to. */
  named?: string;
  wayBack?: WayBack;
}

export function problemPage(
  reader: Reader,
  { kind, status, headers, reference, named, wayBack }: ProblemPage,
) {
  const text = TEXTS[reader.language];
  const contact = reader.settings.support_contact || reader.settings.contact;
  return cardPage(
    reader,
    { title: text.problems[kind].title, status, headers },
    <>
      <p>
        {text.problems[kind].body} {named && <code>{named}</code>}
      </p>
      {reference && (
        <>
          <p class="panel">
            {text.reference} <strong id="reference">{reference}</strong>
          </p>
          <p class="muted">
            {text.referenceHelp} {contact && <a href={`mailto:${contact}?subject=${reference}`}>{contact}</a>}
          </p>
        </>
      )}
      {wayBack && (
        <a class="wide button" href={wayBack.url}>
          {text.backTo(wayBack.app)}
        </a>
      )}
    </>,
  );
}
