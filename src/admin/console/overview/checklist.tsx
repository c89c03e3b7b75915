import type { ComponentChildren } from "preact";
import { twoTrustedEntityIds } from "../../../federation/directory-store";
import type { setUpProgress } from "../../../operations/activity/progress";
import { useDesk } from "../frame/context";
import { linkTo } from "../frame/desk";
import { Form } from "../frame/forms";
import { Badge, Card } from "../frame/parts";
import { ServiceDetails } from "../schools/service-details";

type Progress = ReturnType<typeof setUpProgress>;

export function Checklist({ schools, apps, isTested, hasSignIn }: Progress) {
  const desk = useDesk();
  const [only, second] = twoTrustedEntityIds(desk.operator.db, desk.operator.clock());
  const button = (path: string, label: string, style = "") => (
    <a class={`${style} button`} href={linkTo(desk, path)}>
      {label}
    </a>
  );
  const practice = <Form action="/practice" button="No app yet? Try a practice app" buttonStyle="quiet" />;
  const steps: { title: string; isDone: boolean; help: ComponentChildren }[] = [
    {
      title: "Connect your school",
      isDone: schools > 0,
      help: (
        <>
          <p>
            Pupils keep the account that they have at school, in Entra ID, Google Workspace, AD FS or the
            like. That system is the school's identity provider (IdP). Choose yours, and you get the steps for
            it.
          </p>
          <p>A federation, such as Skolfederation, connects many schools at once.</p>
          <div class="buttons">
            {button("/schools/new", "Add a school")}{" "}
            {button("/federations/new", "Join a federation", "quiet")}
          </div>
        </>
      ),
    },
    {
      title: "Try a test sign-in",
      isDone: isTested,
      help: (
        <>
          <p>
            Sign in at the school with any account, and see what arrives. If something is wrong, the report
            says what to change.
          </p>
          <details class="advanced">
            <summary>Has the school, or the federation, been told about this server?</summary>
            <ServiceDetails />
          </details>
          {second || !only ? (
            button("/schools", "Choose a school to test")
          ) : (
            <Form action="/tests" about={only} button="Start a test sign-in" />
          )}
        </>
      ),
    },
    {
      title: "Register an app",
      isDone: apps > 0,
      help: (
        <>
          <p>Choose what the app may know about pupils, and send its settings to the app's developer.</p>
          <div class="buttons">
            {button("/apps/new", "Register an app")} {practice}
          </div>
        </>
      ),
    },
    {
      title: "Sign in from the app",
      isDone: hasSignIn,
      help: (
        <>
          <p>
            Open the app and sign in. If an error page shows a reference code, search for it under Events.
          </p>
          {practice}
        </>
      ),
    },
  ];
  const next = steps.find(({ isDone }) => !isDone);
  return (
    <Card
      title="Get started"
      lead={`${steps.filter(({ isDone }) => isDone).length} of ${steps.length} steps are done.`}
    >
      <ol class="steps">
        {steps.map((step) => (
          <li class={step.isDone ? "done" : undefined} aria-current={step === next ? "step" : undefined}>
            <h3>
              {step.title} {step.isDone && <Badge tone="good">Done</Badge>}
            </h3>
            {step === next && step.help}
          </li>
        ))}
      </ol>
    </Card>
  );
}
