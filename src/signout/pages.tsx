import { cardPage, HiddenFields, type Reader } from "../pages/card";
import { handOff } from "../pages/hand-off";
import { sayIn } from "../pages/language-switch";
import { Icon } from "../pages/look/icons";
import { OnwardButton, type WayBack } from "../pages/onward";
import { SchoolSignOut } from "../pages/school-sign-out";

export function askToSignOutPage(reader: Reader, action: string, fields: Record<string, string | undefined>) {
  const say = sayIn(reader.language);
  return cardPage(
    reader,
    { title: (text) => text.signOut.askTitle, mood: "question" },
    <>
      <p>{say((text) => text.signOut.askBody)}</p>
      <form method="post" action={action}>
        <HiddenFields fields={fields} />
        <button type="submit" class="wide button">
          <Icon name="exit" />
          {say((text) => text.signOut.confirm)}
        </button>
      </form>
      <p class="aside">{say((text) => text.signOut.stay)}</p>
    </>,
  );
}

export interface Farewell {
  wayBack?: WayBack;
  /** Apps' sign-out pages, which this page opens unseen. */
  frames?: string[];
  /** Where to sign out at the school, if it may still remember the person. */
  schoolSignOutUrl?: string | null;
}

export function signedOutPage(reader: Reader, { wayBack, frames }: Farewell = {}): Response {
  if (wayBack) return handOff(reader, "signedOut", wayBack, { frames });
  return cardPage(
    reader,
    { title: (text) => text.handOff.signedOut, mood: "signedOut", frames },
    <p>{sayIn(reader.language)((text) => text.signOut.doneBody)}</p>,
  );
}

/** Where the person may still be signed in. */
export type Unreached = "school" | "other apps" | "anywhere";

/** It never goes on by itself: the person must see it before they hand the device on. */
export function mayStillBeSignedInPage(
  reader: Reader,
  unreached: Unreached[],
  { wayBack, frames, schoolSignOutUrl }: Farewell = {},
): Response {
  const say = sayIn(reader.language);
  const foundNobody = unreached.includes("anywhere");
  return cardPage(
    reader,
    {
      title: ({ signOut }) => (foundNobody ? signOut.unknownTitle : signOut.partlyTitle),
      mood: "warning",
      frames,
    },
    <>
      <p>{say(({ signOut }) => (foundNobody ? signOut.unknownBody : signOut.partlyBody))}</p>
      {unreached.map((place) => (
        <p class="warning panel">{say((text) => text.signOut.unreached[place])}</p>
      ))}
      {schoolSignOutUrl && <SchoolSignOut url={schoolSignOutUrl} say={say} />}
      {wayBack && (
        <OnwardButton to={wayBack} isQuiet={Boolean(schoolSignOutUrl)}>
          {say((text) => text.continueTo(wayBack.app))}
        </OnwardButton>
      )}
      {schoolSignOutUrl && !wayBack && (
        <OnwardButton to={{ url: `${reader.settings.url}/` }} isQuiet>
          {say((text) => text.schoolSignOut.signInAgain)}
        </OnwardButton>
      )}
      <p class="aside">{say((text) => text.signOut.askTeacher)}</p>
    </>,
  );
}
