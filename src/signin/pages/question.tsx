import { cardPage, HiddenFields, type Reader } from "../../pages/card";
import type { Phrase } from "../../pages/language";
import { type Say, sayIn } from "../../pages/language-switch";
import { Icon } from "../../pages/look/icons";
import { AppLogo } from "../../pages/look/logo";
import { OnwardButton, type WayBack } from "../../pages/onward";
import { SchoolSignOut } from "../../pages/school-sign-out";
import { english, type Texts } from "../../pages/text/english";

interface Consent {
  scopes: string[];
  ownClaims: string[];
  cancel: WayBack;
}

export interface QuestionPage {
  app: string;
  /** Absent when no app may receive a name, so that none was kept. */
  person: string | undefined;
  school: Phrase;
  action: string;
  fields: Record<string, string>;
  /** The school was asked for a password, and may have skipped it. */
  isRepeated: boolean;
  /** After a No that the school has ignored, signing out there is the way on. */
  schoolSignOutUrl?: string;
  consent?: Consent;
}

const SCOPES = Object.keys(english.scopes) as (keyof Texts["scopes"])[];

function Grants({ scopes, ownClaims, say }: Consent & { say: Say }) {
  const ownWords = ownClaims.map((name) => name.replaceAll("_", " "));
  return (
    <>
      <ul class="grants">
        {SCOPES.map((scope) => scopes.includes(scope) && <li>{say((text) => text.scopes[scope])}</li>)}
        {ownWords.length > 0 && <li>{say((text) => text.question.otherDetails(ownWords))}</li>}
      </ul>
      {scopes.includes("offline_access") && (
        <p class="warning panel">{say((text) => text.question.staysSignedIn)}</p>
      )}
    </>
  );
}

/** "Is this you?" Nothing has been issued when it is shown. */
export function questionPage(
  reader: Reader,
  { app, person, school, action, fields, isRepeated, schoolSignOutUrl, consent }: QuestionPage,
): Response {
  const say = sayIn(reader.language);
  return cardPage(
    reader,
    { title: ({ question }) => (consent ? question.consentTitle(app) : question.title), mood: "question" },
    <>
      <p class="person panel">
        {say(({ question }) => (person ? question.signedInAs : question.signedInAt))}{" "}
        <strong>{person ?? say(school)}</strong> {person && say(school)}
      </p>
      {!schoolSignOutUrl && (
        <p class="app">
          <AppLogo name={app} logo={reader.logos?.app} />
          {say(({ question }) => (consent ? question.willGet(app) : question.opens(app)))}
        </p>
      )}
      {consent && <Grants {...consent} say={say} />}
      <form method="post" action={action}>
        <HiddenFields fields={fields} />
        <button
          type="submit"
          name="confirm"
          value="yes"
          class={schoolSignOutUrl ? "wide quiet button" : "wide button"}
        >
          <Icon name="check" />
          {say((text) => text.question.yes)}
        </button>
        {schoolSignOutUrl && (
          <>
            <p>{say((text) => text.schoolSignOut.notYou)}</p>
            <SchoolSignOut url={schoolSignOutUrl} say={say} />
          </>
        )}
        <button type="submit" name="confirm" value="no" class="wide quiet button">
          <Icon name={schoolSignOutUrl ? "person" : "cross"} />
          {say((text) => (schoolSignOutUrl ? text.schoolSignOut.signInAgain : text.question.no))}
        </button>
      </form>
      {consent && (
        <OnwardButton to={consent.cancel} isQuiet isBack>
          {say((text) => text.question.cancel)}
        </OnwardButton>
      )}
      {isRepeated && !schoolSignOutUrl && <p class="aside">{say((text) => text.question.keepsComing)}</p>}
    </>,
  );
}
