import type { Fix, FixAction } from "../../../fix";
import { APP_SETTINGS } from "../../../operations/apps/settings";
import type { Described } from "../../../operations/declared/setting";
import { commandAdvice } from "../../../operations/fix-command";
import { SCHOOL_SETTINGS } from "../../../operations/schools/settings";
import { useDesk } from "./context";
import { linkTo } from "./desk";
import { Form } from "./forms";
import { tabOfSetting } from "./setting-tabs";

/** The page where each fix is made, and what the link to it says. Null where only the command line can. */
const PAGES: Record<FixAction, [path: string, label: string] | null> = {
  list_apps: ["/apps", "See the apps"],
  add_app: ["/apps/new", "Register an app"],
  update_app: ["/app", "Open the app"],
  rotate_secret: ["/app", "Open the app"],
  list_claims: ["/claims", "See your own claims"],
  add_claim: ["/claims", "Add a claim"],
  list_schools: ["/schools", "See the schools"],
  add_school: ["/schools/new", "Add a school"],
  update_school: ["/school", "Open the school"],
  test_school: ["/school", "Test the school"],
  refresh_school: ["/school", "Open the school"],
  list_federations: ["/schools", "See the federations"],
  add_federation: ["/federations/new", "Add the federation"],
  refresh_federation: ["/federation", "Open the federation"],
  find_person: ["/people", "Find the person"],
  unblock_person: ["/people", "Find the person"],
  list_admins: ["/admins", "See the administrators"],
  invite_admin: ["/admins", "Invite an administrator"],
  list_tokens: ["/admins", "See the tokens"],
  change_settings: ["/settings", "Open the settings"],
  rotate_keys: ["/settings", "Open the keys"],
  check_health: ["/health", "See the health"],
  show_events: ["/events", "See the events"],
  test_alert: ["/alerts", "Set up alerts"],
  back_up: null,
  restore: null,
  repeat: null,
};

const COMMAND_LINE_SETTINGS = ["url", "entity_id", "backup_dir"];

function pageOf({ action, values = {}, ask = [] }: Fix) {
  const settings = action === "change_settings" ? [...Object.keys(values), ...ask] : [];
  if (settings.some((name) => COMMAND_LINE_SETTINGS.includes(name))) return null;
  return settings.some((name) => /^(alert|smtp)_/.test(name)) ? PAGES.test_alert : PAGES[action];
}

function tabOf({ action, values = {}, ask = [] }: Fix): string | undefined {
  if (action === "rotate_keys") return "keys";
  if (action === "list_tokens") return "tokens";
  if (action === "rotate_secret") return "advanced";
  if (action === "update_school") return "settings";
  if (action === "refresh_school") return "details";
  if (action === "update_app") return DECLARED[action]?.[ask[0] ?? ""]?.part;
  return action === "change_settings" ? tabOfSetting([...Object.keys(values), ...ask][0]) : undefined;
}

/** The list that stands in for a page about one thing, when the fix names none. */
const LISTS: Record<string, string> = { "/app": "/apps", "/school": "/schools", "/federation": "/schools" };

/** A change that needs nothing more from the operator, and so can be one button. */
export const isComplete = ({ action, id, values, ask }: Fix): boolean =>
  (action === "update_app" || action === "update_school") && Boolean(id && values) && !ask?.length;

const DECLARED: Partial<Record<FixAction, Record<string, Described>>> = {
  update_app: APP_SETTINGS,
  update_school: SCHOOL_SETTINGS,
};

/** In the words of the form that has these settings, such as: turn on “Always ask for the password”. */
export function describeChanges({ action, values = {} }: Fix): string {
  const changes = Object.entries(values).map(([name, value]) => {
    if (name === "confirm_sub_change") return "give everyone a new id (sub)";
    const { label = name.replaceAll("_", " "), choices } = DECLARED[action]?.[name] ?? {};
    if (typeof value === "boolean") return `turn ${value ? "on" : "off"} “${label}”`;
    const shown = choices?.[String(value)] ?? [value].flat().join(", ");
    return shown ? `set “${label}” to ${shown}` : `clear “${label}”`;
  });
  return new Intl.ListFormat("en-GB").format(changes);
}

export function FixControl({ fix }: { fix: Fix | null | undefined }) {
  const desk = useDesk();
  // The form that was refused has its own field for what "repeat" asks.
  if (!fix || fix.action === "repeat") return null;
  if (isComplete(fix)) {
    const label = describeChanges(fix).replace(/^./, (first) => first.toUpperCase());
    return (
      <Form action="/fix" button={label} buttonStyle="small quiet">
        <input type="hidden" name="fix" value={JSON.stringify(fix)} />
      </Form>
    );
  }
  const page = pageOf(fix);
  if (!page) return <p class="hint">This is done on the server. {commandAdvice(fix)}</p>;
  const [path, label] = page;
  if (!desk.may("GET", path)) return null;
  const href =
    path in LISTS
      ? linkTo(desk, fix.id ? path : (LISTS[path] ?? path), { id: fix.id, tab: tabOf(fix) })
      : linkTo(desk, path, { tab: tabOf(fix) });
  return (
    <a class="small quiet button" href={href}>
      {label}
    </a>
  );
}
