import { Elysia } from "elysia";
import { Visit } from "../../browser/visit";
import { OperatorError } from "../../errors";
import { documented } from "../../http/documentation";
import { seeOther } from "../../http/responses";
import { endConsoleSession } from "../../operations/admins/access";
import { ADMINS_ONLY, mayUse, type Restricted } from "../../operations/admins/roles";
import { PATHS } from "../../paths";
import { leftConsole } from "../../signin/console-sign-in";
import { STATUS_BY_KIND } from "../input";
import type { AdminServices } from "../services";
import { events } from "./activity/events";
import { admins } from "./admins/admins";
import { entranceRoutes } from "./admins/entrance";
import { entrancePage } from "./admins/entrance-pages";
import { appearance } from "./appearance/appearance";
import { privacy } from "./appearance/privacy";
import { apps } from "./apps/apps";
import { claims } from "./claims/claims";
import { type Desk, Posted } from "./frame/desk";
import { applyFix } from "./frame/fix-action";
import { deskFor, isFromOurPage } from "./frame/guard";
import { errorPage, pageFor } from "./frame/messages";
import { Notices } from "./frame/notices";
import type { Action, Render } from "./frame/screen";
import { health } from "./health/health";
import { overview } from "./overview/overview";
import { practice } from "./overview/practice";
import { people } from "./people/people";
import { documentAction, documentScreen } from "./route-docs";
import { federations } from "./schools/federations";
import { schools } from "./schools/schools";
import { settings } from "./settings";
import { testSignIn } from "./test-sign-in/test-sign-in";

const SECTIONS = [
  overview,
  practice,
  schools,
  federations,
  testSignIn,
  apps,
  claims,
  people,
  events,
  health,
  admins,
  appearance,
  privacy,
  settings,
];

const signOut: Action = {
  path: "/sign-out",
  id: "leaveConsole",
  summary: "Sign out of the console",
  role: "helpdesk",
  async run(desk) {
    await endConsoleSession(desk.operator, desk.session.id);
    return { to: desk.home };
  },
  formPage: (desk) => seeOther(desk.home),
};

const ROUTES = {
  GET: SECTIONS.flatMap(({ screens }) => screens),
  POST: [...SECTIONS.flatMap(({ actions }) => actions), applyFix, signOut],
};

export function consoleRoutes(services: AdminServices) {
  const notices = new Notices();

  const guarded =
    (route: Restricted, answer: (desk: Desk, request: Request) => ReturnType<Render>) =>
    async (call: { request: Request; params?: object }) => {
      let desk: Desk | undefined;
      try {
        desk = await deskFor(services, ROUTES, call);
        if (!desk) return entrancePage(services);
        if (!mayUse(desk.session.role, route)) {
          return errorPage(desk, { title: "Not for your role", status: 403, message: ADMINS_ONLY });
        }
        services.allowSlowAnswer(call.request);
        return await answer(desk, call.request);
      } catch (error) {
        return pageFor(services, desk, error);
      }
    };

  async function perform(action: Action, desk: Desk, request: Request): Promise<Response> {
    const form = await request.formData().catch(() => new FormData());
    // A form can be held back halfway, until after its sender is removed.
    if (!(await deskFor(services, ROUTES, { request }))) return entrancePage(services);
    const posted = new Posted(form);
    if (!isFromOurPage(request, desk, posted.text("csrf"))) {
      const message = "That form did not come from this console. Open the page again and retry.";
      return errorPage(desk, { title: "Nothing was changed", status: 403, message });
    }
    try {
      const outcome = await action.run(desk, posted);
      if (outcome instanceof Response) return outcome;
      const { to, message, ...more } = outcome;
      if (message) notices.leave(desk.session.id, { message, ...more });
      return seeOther(to);
    } catch (error) {
      if (!(error instanceof OperatorError)) throw error;
      const { message, kind, fix } = error;
      const refused = { action: action.path, form, message, fix, status: STATUS_BY_KIND[kind] };
      return action.formPage({ ...desk, refused });
    }
  }

  /** Sign out leaves the browser also when the console's session has already ended. */
  const leavingBrowser = (answer: ReturnType<typeof guarded>) => async (call: { request: Request }) => {
    const visit = new Visit(services, call.request);
    if (!visit.isCrossSitePost) await leftConsole(visit);
    return visit.cookies.applyTo(await answer(call));
  };

  const routes = new Elysia().use(entranceRoutes(services));
  for (const screen of ROUTES.GET) {
    routes.get(
      PATHS.admin + screen.path,
      guarded(screen, (desk) => screen.render({ ...desk, notice: notices.collect(desk.session.id) })),
      documented(documentScreen(screen)),
    );
  }
  for (const action of ROUTES.POST) {
    const answer = guarded(action, (desk, request) => perform(action, desk, request));
    routes.post(
      PATHS.admin + action.path,
      action === signOut ? leavingBrowser(answer) : answer,
      documented(documentAction(action)),
    );
  }
  return routes;
}
