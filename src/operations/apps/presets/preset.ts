// A preset is data. In its texts, {app} is the app's own address, and `presets.ts` lists the other placeholders.

/** One thing to do in the app. */
export interface Step {
  text: string;
  /** By the names that the app's own forms give them. */
  fields?: Record<string, string>;
  /** A command, or lines for a file. */
  code?: string;
}

export interface Preset {
  name: string;
  about: string;
  exampleUrl: string;
  /** Where the app's own pages begin, so that the address of any of them can be pasted. */
  pages: string[];
  /** As the API takes them. The first redirect URI must begin with {app}. */
  settings: { redirect_uris: [string, ...string[]] } & Record<string, string | string[] | boolean>;
  steps: Step[];
}

/** For an app that knows people by user name: it must stay the same, even if the app is allowed `eppn` later. */
export const LASTING_USER_NAME = { stand_ins: true, withheld_claims: ["preferred_username"] };
