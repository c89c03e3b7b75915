// Each tab is an address of its own, so tabs need no script, and can be bookmarked and linked to.
import { t } from "elysia";
import type { ComponentChildren } from "preact";
import { optionalText } from "../../../http/documentation";
import { useDesk } from "./context";
import { chosenTab, linkTo } from "./desk";

export interface Tab {
  id: string;
  label: string;
  /** Called only for the tab that is open. */
  content(): ComponentChildren;
}

/** For the query schema of a page with tabs, and of its forms. */
export const TAB_QUERY = t.Object({ tab: optionalText("The tab to show. Without it, the first.") });

/** A form inside a tab posts the tab's id too. Lead back to it with `tab: chosenTab(desk)`. */
export function Tabs({ path, about, tabs }: { path: string; about?: string; tabs: (Tab | false)[] }) {
  const desk = useDesk();
  const shown = tabs.filter((tab) => tab !== false);
  const open = shown.find(({ id }) => id === chosenTab(desk)) ?? shown[0];
  return (
    <>
      <nav class="tabs" aria-label="Parts of this page">
        {shown.map((tab, index) => (
          <a
            href={linkTo(desk, path, { id: about, tab: index > 0 ? tab.id : undefined })}
            aria-current={tab === open ? "page" : undefined}
          >
            {tab.label}
          </a>
        ))}
      </nav>
      {open?.content()}
    </>
  );
}
