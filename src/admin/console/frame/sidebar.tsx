import { version } from "../../../../package.json";
import { settingsOf } from "../../../instance/settings";
import { logoUrlOf } from "../../../logos/store";
import { passkeyHost } from "../../../operations/admins/passkeys";
import { defaultIcon } from "../../../pages/look/logo";
import { PATHS } from "../../../paths";
import { useDesk } from "./context";
import { linkTo } from "./desk";
import { Icon, type IconName } from "./icons";

/** A page without an icon belongs under the one before it. */
const NAVIGATION = {
  Overview: { path: "", icon: "overview" },
  Schools: { path: "/schools", icon: "school" },
  Apps: { path: "/apps", icon: "app" },
  Claims: { path: "/claims" },
  People: { path: "/people", icon: "person" },
  Events: { path: "/events", icon: "list" },
  Health: { path: "/health", icon: "pulse" },
  Alerts: { path: "/alerts" },
  Administrators: { path: "/admins", icon: "shield" },
  Settings: { path: "/settings", icon: "sliders" },
  Appearance: { path: "/appearance" },
  Privacy: { path: "/privacy" },
} as const;

export type SectionName = keyof typeof NAVIGATION;

export function Sidebar({ section }: { section?: SectionName }) {
  const desk = useDesk();
  const { name, url, accent_color } = settingsOf(desk.operator.db);
  const logo = logoUrlOf(desk.operator.db, null);
  const entries = Object.entries<{ path: string; icon?: IconName }>(NAVIGATION);
  return (
    <header class="sidebar">
      <p class="brand">
        <img class={logo ? "logo" : "default logo"} src={logo ?? defaultIcon(accent_color)} alt="" />
        <span>
          {name} <small>AppProxy {version}</small>
        </span>
      </p>
      <button type="button" class="menu-button" popovertarget="menu">
        <Icon name="menu" /> Menu
      </button>
      <div id="menu" class="menu" popover="auto">
        <nav aria-label="Console">
          {entries
            .filter(([, { path }]) => desk.may("GET", path))
            .map(([label, { path, icon }]) => (
              <a
                href={linkTo(desk, path)}
                class={icon ? undefined : "below"}
                aria-current={label === section ? "page" : undefined}
              >
                {icon && <Icon name={icon} />}
                {label}
              </a>
            ))}
        </nav>
        <form method="post" action={linkTo(desk, "/sign-out")}>
          {desk.session.name && (
            <p class="who">
              {desk.session.name} <small>{desk.session.role}</small>
            </p>
          )}
          <a href={url + PATHS.swagger}>
            <Icon name="code" />
            API docs
          </a>
          <input type="hidden" name="csrf" value={desk.csrfToken} />
          {desk.session.name && passkeyHost(desk.operator.db) && (
            <button type="submit" formaction={linkTo(desk, "/sign-in", { next: "passkey" })}>
              <Icon name="key" />
              Add a passkey
            </button>
          )}
          <button type="submit">
            <Icon name="leave" />
            Sign out
          </button>
        </form>
      </div>
    </header>
  );
}
