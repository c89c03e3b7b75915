import type { Say } from "./language-switch";
import { Icon } from "./look/icons";

/** It opens in a tab of its own, since a school's sign-out page has no way back to ours. */
export const SchoolSignOut = ({ url, say }: { url: string; say: Say }) => (
  <>
    <a class="wide button" href={url} target="_blank" rel="noreferrer">
      <Icon name="exit" />
      {say((text) => text.schoolSignOut.button)}
    </a>
    <p>{say((text) => text.schoolSignOut.comeBack)}</p>
  </>
);
