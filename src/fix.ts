// How to mend something, as data. The command line prints it as a command; the console shows a link or a button.

/** In a command, the fix's id takes the place of a last word in capitals. Null where only the console can do it. */
type Command = string | null;
/** Left out where only the command line can do it. */
type Link = [label: string, page: string, tab?: string];

/** Events store these names and the API gives them out, so one that has been released must stay. */
const KINDS = {
  list_apps: ["client list", ["See the apps", "/apps"]],
  add_app: ["client add --name NAME", ["Register an app", "/apps/new"]],
  update_app: ["client update CLIENT_ID", ["Open the app", "/app", "settings"]],
  rotate_secret: ["client rotate-secret CLIENT_ID", ["Open the app", "/app", "advanced"]],
  list_claims: ["claim list", ["See your own claims", "/claims"]],
  list_schools: ["idp list", ["See the schools", "/schools"]],
  add_school: ["idp add FILE_OR_URL", ["Add a school", "/schools/new"]],
  update_school: ["idp update ENTITY_ID", ["Open the school", "/school", "settings"]],
  test_school: [null, ["Test the school", "/school"]],
  refresh_school: ["idp refresh ENTITY_ID", ["Open the school", "/school", "details"]],
  list_federations: ["federation list", ["See the federations", "/schools"]],
  add_federation: ["federation add FILE_OR_URL", ["Add the federation", "/federations/new"]],
  refresh_federation: ["federation refresh", ["Open the federation", "/federation"]],
  find_person: ["user find IDENTIFIER", ["Find the person", "/people"]],
  list_admins: ["admin list", ["See the administrators", "/admins"]],
  list_tokens: ["admin tokens", ["See the tokens", "/admins", "tokens"]],
  change_settings: ["config set", ["Open the settings", "/settings"]],
  rotate_keys: ["keys rotate", ["Open the keys", "/settings", "keys"]],
  check_health: ["doctor", ["See the health", "/health"]],
  show_events: ["events", ["See the events", "/events"]],
  test_alert: ["alert test", ["Set up alerts", "/alerts"]],
  back_up: ["backup FILE"],
  restore: ["restore --force FILE"],
  /** The same request again, with these values too. */
  repeat: [null],
} satisfies Record<string, [Command, Link?]>;

export type FixAction = keyof typeof KINDS;

export const FIX_ACTIONS = Object.keys(KINDS) as FixAction[];
export const commandFor = (action: FixAction): Command => KINDS[action][0];
export const linkFor = (action: FixAction): Link | undefined => KINDS[action][1];

export interface Fix {
  action: FixAction;
  /** The app, school, federation or other thing that it is about. */
  id?: string;
  /** Settings to give, by their names in the API. Never a value that a stranger's request chose. */
  values?: Record<string, string | number | boolean | string[]>;
  /** Settings whose values the operator must supply. */
  ask?: string[];
}
