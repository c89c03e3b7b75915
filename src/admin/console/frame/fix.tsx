import { type Fix, linkFor } from "../../../fix";
import { capitalised } from "../../../identity/access/sentences";
import { commandAdvice, DECLARED } from "../../../operations/fix-command";
import { useDesk } from "./context";
import { linkTo } from "./desk";
import { Form } from "./forms";
import { tabOfSetting } from "./setting-tabs";

/** A fix that names a setting leads to the form that has it. */
function placeOf({ action, values = {}, ask = [] }: Fix): ReturnType<typeof linkFor> {
  const link = linkFor(action);
  const [setting] = [...ask, ...Object.keys(values)];
  if (!link || !setting) return link;
  const [label, page] = link;
  if (action === "update_app") return [label, page, DECLARED[action]?.[setting]?.part];
  if (action !== "change_settings") return link;
  if (/^(alert|smtp)_/.test(setting)) return linkFor("test_alert");
  const tab = tabOfSetting(setting);
  return tab ? [label, page, tab] : undefined;
}

/** The list that stands in for a page about one thing, when the fix names none. */
const LISTS: Record<string, string> = { "/app": "/apps", "/school": "/schools", "/federation": "/schools" };

/** A change that needs nothing more from the operator, and so can be one button. */
export const isComplete = ({ action, id, values, ask }: Fix): boolean =>
  (action === "update_app" || action === "update_school") && Boolean(id && values) && !ask?.length;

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
    return (
      <Form action="/fix" button={capitalised(describeChanges(fix))} buttonStyle="small quiet">
        <input type="hidden" name="fix" value={JSON.stringify(fix)} />
      </Form>
    );
  }
  const place = placeOf(fix);
  if (!place) return <p class="hint">This is done on the server. {commandAdvice(fix)}</p>;
  const [label, page, tab] = place;
  if (!desk.may("GET", page)) return null;
  const list = LISTS[page];
  const href = list && !fix.id ? linkTo(desk, list) : linkTo(desk, page, { id: list && fix.id, tab });
  return (
    <a class="small quiet button" href={href}>
      {label}
    </a>
  );
}
