import { cardPage, type Reader } from "./card";
import { sayIn } from "./language-switch";
import { Icon, type Mood } from "./look/icons";
import { OnwardButton, type WayBack } from "./onward";
import { SchoolSignOut } from "./school-sign-out";
import type { Texts } from "./text/english";

export type ProblemKind = keyof Texts["problems"];

export interface ProblemPage {
  kind: ProblemKind;
  status: number;
  headers?: Record<string, string>;
  reference?: string;
  wayBack?: WayBack;
  /** For someone who was refused as the person before them: who that is, and the way to sign in afresh. */
  someoneElse?: { person: string | undefined; switchUrl: string };
  /** For a school that goes on answering for the person before: its sign-out page, and the way back to the sign-in. */
  schoolSignOut?: { url: string; switchUrl: string };
  schoolHelp?: string;
  /** What the operator is told. Only the demo shows it. */
  cause?: string;
}

/** Those where nothing is broken. The rest are failures. */
const MILDER: Partial<Record<ProblemKind, Mood>> = {
  not_allowed: "locked",
  account_changed: "locked",
  paused: "paused",
  expired: "waiting",
  too_many: "waiting",
  busy: "waiting",
  already_finished: "warning",
  other_browser: "warning",
  not_authenticated: "warning",
  not_found: "warning",
};

export function problemPage(
  reader: Reader,
  { kind, status, headers, reference, wayBack, someoneElse, schoolSignOut, schoolHelp, cause }: ProblemPage,
) {
  const say = sayIn(reader.language);
  const contact = reader.settings.support_contact || reader.settings.contact;
  return cardPage(
    reader,
    { title: (text) => text.problems[kind].title, mood: MILDER[kind] ?? "failure", status, headers },
    <>
      <p>{say((text) => (schoolSignOut ? text.schoolSignOut.remembers : text.problems[kind].body))}</p>
      {schoolSignOut && (
        <>
          <SchoolSignOut url={schoolSignOut.url} say={say} />
          <a class="wide quiet button" href={schoolSignOut.switchUrl}>
            <Icon name="person" />
            {say((text) => text.schoolSignOut.signInAgain)}
          </a>
        </>
      )}
      {someoneElse?.person && (
        <p class="person panel">
          {say((text) => text.question.signedInAs)} <strong>{someoneElse.person}</strong>
        </p>
      )}
      {cause && (
        <p class="warning panel" lang="en">
          {cause}
        </p>
      )}
      {wayBack && (
        <OnwardButton to={wayBack} isQuiet={schoolSignOut !== undefined} isBack>
          {say((text) => text.backTo(wayBack.app))}
        </OnwardButton>
      )}
      {someoneElse && (
        <a class="wide quiet button" href={someoneElse.switchUrl}>
          <Icon name="person" />
          {say((text) => text.someoneElse)}
        </a>
      )}
      {reference && (
        <div class="aside">
          {say((text) => text.help.reference)} <strong id="reference">{reference}</strong>
          {schoolHelp && (
            <a href={schoolHelp} rel="noreferrer">
              {say((text) => text.help.school)}
            </a>
          )}
          {contact && <a href={`mailto:${contact}?subject=${reference}`}>{contact}</a>}
        </div>
      )}
    </>,
  );
}
