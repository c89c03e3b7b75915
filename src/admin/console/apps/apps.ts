import { t } from "elysia";
import { optionalText, text } from "../../../http/documentation";
import { addApp, type ClientView, changeApp, removeApp, updateApp } from "../../../operations/apps/apps";
import { addRules, removeRule } from "../../../operations/apps/rules";
import { ClientChanges, NewClient, SecretRotation } from "../../../operations/apps/schemas";
import { schoolNamed } from "../../../operations/apps/school-names";
import { endOldSecret, rotateAppSecret } from "../../../operations/apps/secrets";
import { logoActions } from "../appearance/logo-card";
import { chosen, chosenTab, type Desk, linkTo, type Posted } from "../frame/desk";
import { type Action, asFormFields, type Section, which } from "../frame/screen";
import { TAB_QUERY } from "../frame/tabs";
import { ADD_RULE, CHOOSE_SCHOOLS, REMOVE_RULE } from "./access-card";
import { IN_OTHER_FORMS, readAppFields } from "./app-form";
import { listPage } from "./app-list";
import { appPage } from "./app-page";
import { newPage, readNewApp } from "./new-app";
import { RULE_FIELDS, readRules } from "./rule-fields";
import { END_OLD_SECRET, REPLACE_SECRET } from "./secret-card";

const backTo = (desk: Desk, { client_id, client_secret, warnings }: ClientView, message: string) => ({
  // A new secret belongs in the values to paste, on the first tab.
  to: linkTo(desk, "/app", { id: client_id, tab: client_secret ? undefined : chosenTab(desk) }),
  message,
  warnings,
  secret: client_secret ? { label: "Client secret", value: client_secret } : undefined,
});

const oneApp = { query: t.Composite([which("app's client id"), TAB_QUERY]), formPage: appPage };

/** A form on an app's page, which leads back to that page. */
const change = (
  described: Pick<Action, "path" | "id" | "summary" | "fields">,
  done: string,
  make: (operator: Desk["operator"], id: string, posted: Posted) => Promise<ClientView>,
): Action => ({
  ...oneApp,
  ...described,
  run: async (desk, posted) => backTo(desk, await make(desk.operator, chosen(desk), posted), done),
});

export const apps: Section = {
  screens: [
    { path: "/apps", id: "consoleApps", summary: "List the apps", render: listPage },
    {
      path: "/apps/new",
      id: "consoleNewApp",
      summary: "See the form for a new app",
      query: t.Object({ type: optionalText("The kind of app, or a preset.") }),
      render: newPage,
    },
    { path: "/app", id: "consoleApp", summary: "See an app", query: oneApp.query, render: appPage },
  ],
  actions: [
    {
      path: "/apps/new",
      id: "consoleAddApp",
      summary: "Register an app",
      fields: { ...asFormFields(t.Omit(NewClient, IN_OTHER_FORMS)), ...RULE_FIELDS },
      formPage: newPage,
      async run(desk, posted) {
        const app = await addApp(desk.operator, readNewApp(desk, posted));
        return backTo(desk, app, `${app.name} is registered.`);
      },
    },
    change(
      {
        path: "/app",
        id: "consoleUpdateApp",
        summary: "Change an app",
        fields: {
          part: text("The tab whose settings the form holds. Without it, the form holds them all."),
          ...asFormFields(t.Omit(ClientChanges, IN_OTHER_FORMS)),
        },
      },
      "Saved.",
      (operator, id, posted) => changeApp(operator, id, ({ type }) => readAppFields(posted, type)),
    ),
    change(
      { path: ADD_RULE, id: "consoleAddRule", summary: "Add access rules to an app", fields: RULE_FIELDS },
      "The rule is added, and holds at once.",
      (operator, id, posted) => addRules(operator, id, readRules(operator, posted)),
    ),
    change(
      {
        path: REMOVE_RULE,
        id: "consoleRemoveRule",
        summary: "Remove one of an app's access rules",
        fields: {
          rule: text("The rule."),
          is_last: text("Needed for the last rule, since everyone is then let in."),
        },
      },
      "The rule is removed.",
      (operator, id, posted) =>
        removeRule(operator, id, posted.text("rule") ?? "", posted.checked("is_last")),
    ),
    change(
      {
        path: CHOOSE_SCHOOLS,
        id: "consoleChooseSchools",
        summary: "Choose which schools may use an app",
        fields: { idps: text("A school's entity ID."), school_name: RULE_FIELDS.school_name },
      },
      "The schools are saved.",
      (operator, id, posted) => {
        const typed = posted.text("school_name");
        return updateApp(operator, id, {
          idps: [...posted.all("idps"), ...(typed ? [schoolNamed(operator, typed)] : [])],
        });
      },
    ),
    change({ path: "/app/pause", id: "consolePauseApp", summary: "Pause an app" }, "Saved.", (operator, id) =>
      updateApp(operator, id, { paused: true }),
    ),
    change(
      { path: "/app/resume", id: "consoleResumeApp", summary: "Resume a paused app" },
      "The app works again.",
      (operator, id) => updateApp(operator, id, { paused: false }),
    ),
    change(
      {
        path: REPLACE_SECRET,
        id: "consoleRotateSecret",
        summary: "Replace an app's secret",
        fields: asFormFields(SecretRotation),
      },
      "The secret is replaced.",
      (operator, id, posted) => rotateAppSecret(operator, id, posted.number("keep_old_hours")),
    ),
    change(
      { path: END_OLD_SECRET, id: "consoleEndOldSecret", summary: "End an app's old secret early" },
      "The old secret no longer works.",
      endOldSecret,
    ),
    ...logoActions("/app", appPage),
    {
      ...oneApp,
      path: "/app/remove",
      id: "consoleRemoveApp",
      summary: "Remove an app",
      run: async (desk) => ({ to: linkTo(desk, "/apps"), ...(await removeApp(desk.operator, chosen(desk))) }),
    },
  ],
};
