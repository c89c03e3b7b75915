import type { ComponentChildren } from "preact";
import type { Fix } from "../../../fix";
import { htmlResponse, Inline } from "../../../pages/document";
import { STYLE } from "../styles/sheet";
import { DeskContext, useDesk } from "./context";
import type { Desk } from "./desk";
import { FixControl } from "./fix";
import { CopyField } from "./parts";
import { type SectionName, Sidebar } from "./sidebar";

/** Extras only: every page works without it. */
const SCRIPT = new Inline(`
for (const button of document.querySelectorAll("[data-copy]")) {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(button.dataset.copy);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
}
for (const time of document.querySelectorAll("time")) {
  time.textContent = new Date(time.dateTime).toLocaleString("sv-SE", { dateStyle: "short", timeStyle: "short" });
}
addEventListener("submit", ({ submitter }) => {
  if (submitter?.dataset.busy) submitter.textContent = submitter.dataset.busy;
});
`);

export interface Heading {
  section?: SectionName;
  title: string;
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  /** For a table with many columns. */
  isWide?: boolean;
  status?: number;
  headers?: Record<string, string>;
}

export const Refusal = ({ heading, message, fix }: { heading?: string; message: string; fix?: Fix }) => (
  <div class="banner bad" role="alert">
    {heading && <strong>{heading}</strong>}
    {message.split("\n").map((line) => (
      <p>{line}</p>
    ))}
    <FixControl fix={fix} />
  </div>
);

function Messages() {
  const { notice, refused } = useDesk();
  return (
    <>
      {refused && <Refusal heading="Nothing was changed." message={refused.message} fix={refused.fix} />}
      {notice && (
        <div class="banner good" role="status">
          <p>{notice.message}</p>
          {notice.secret && (
            <>
              <CopyField label={notice.secret.label} value={notice.secret.value} />
              <p>Copy it now. It is not stored, and cannot be shown again.</p>
            </>
          )}
        </div>
      )}
      {notice?.warnings?.map((warning) => (
        <p class="banner warning">{warning}</p>
      ))}
    </>
  );
}

export function consolePage(desk: Desk, heading: Heading, content: ComponentChildren): Response {
  const { section, title, lead, actions, isWide, headers, status = desk.refused?.status } = heading;
  return htmlResponse(
    { title: `${title} · AppProxy console`, language: "en", style: STYLE, script: SCRIPT, status, headers },
    <DeskContext.Provider value={desk}>
      <div class="console">
        <Sidebar section={section} />
        <main class={isWide ? "wide" : undefined}>
          <div class="heading">
            <div>
              <h1>{title}</h1>
              {lead && <p class="muted">{lead}</p>}
            </div>
            {actions && <div class="buttons">{actions}</div>}
          </div>
          <Messages />
          {content}
        </main>
      </div>
    </DeskContext.Provider>,
  );
}
