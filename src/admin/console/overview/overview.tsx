import { intendedRefusal } from "../../../audit/events";
import { listEvents } from "../../../operations/activity/events";
import { setUpProgress } from "../../../operations/activity/progress";
import { showActivity } from "../../../operations/activity/usage";
import { quickFindings } from "../../../operations/health/doctor";
import { EventTable, groupRepeats } from "../activity/event-table";
import { Usage } from "../activity/usage";
import { type Desk, linkTo } from "../frame/desk";
import { Icon } from "../frame/icons";
import { consolePage } from "../frame/layout";
import { Card } from "../frame/parts";
import type { Section } from "../frame/screen";
import { Findings } from "../health/findings";
import { Checklist } from "./checklist";
import { NextSteps } from "./next-steps";

const SHOWN = 4;

function overviewPage(desk: Desk): Response {
  const { operator } = desk;
  const progress = setUpProgress(operator);
  const [today] = showActivity(operator, { days: "1" });
  const problems = quickFindings(operator)
    .filter(({ level }) => level !== "ok")
    .sort((a, b) => a.level.localeCompare(b.level));
  const faults = listEvents(operator, { kind: "failure" }).filter(({ code }) => !intendedRefusal(code));
  const failures = groupRepeats(faults).slice(0, SHOWN);
  const isAdmin = desk.session.role === "admin";
  const eventsToday = (kind: string) => linkTo(desk, "/events", { kind, from: today?.day });
  const figures = [
    { label: "Sign-ins today", icon: "person", value: today?.sign_ins, to: eventsToday("sign_in") },
    { label: "Failures today", icon: "alert", value: today?.failures, to: eventsToday("failure") },
    {
      label: "Schools",
      icon: "school",
      value: progress.schools,
      to: isAdmin ? linkTo(desk, "/schools") : undefined,
    },
    { label: "Apps", icon: "app", value: progress.apps, to: isAdmin ? linkTo(desk, "/apps") : undefined },
  ] as const;
  return consolePage(
    desk,
    { section: "Overview", title: "Overview" },
    <>
      {isAdmin && !progress.hasSignIn && <Checklist {...progress} />}
      {progress.hasSignIn && problems.length === 0 && (
        <p class="banner good status">
          <Icon name="check" />
          <span>
            Nothing needs attention. <a href={linkTo(desk, "/health")}>Run every check</a>
          </span>
        </p>
      )}
      {(progress.schools > 0 || !isAdmin) && (
        <div class="figures">
          {figures.map(({ label, icon, value, to }) => (
            <a class="card" href={to}>
              <Icon name={icon} />
              {label} <strong>{value?.toLocaleString("en")}</strong>
            </a>
          ))}
        </div>
      )}
      {problems.length > 0 && (
        <Card title="Needs attention">
          <Findings findings={problems.slice(0, SHOWN)} />
          {problems.length > SHOWN && <a href={linkTo(desk, "/health")}>See all {problems.length}</a>}
        </Card>
      )}
      {(progress.hasSignIn || failures.length > 0) && <Usage />}
      {failures.length > 0 && (
        <Card
          title="Latest failures"
          aside={<a href={linkTo(desk, "/events", { kind: "failure" })}>See all failures</a>}
        >
          <EventTable groups={failures} />
        </Card>
      )}
      {isAdmin && <NextSteps hasSignIn={progress.hasSignIn} />}
    </>,
  );
}

export const overview: Section = {
  screens: [
    { path: "", id: "consoleOverview", summary: "See the overview", role: "helpdesk", render: overviewPage },
  ],
  actions: [],
};
