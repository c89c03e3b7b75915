import { t } from "elysia";
import { OperatorError } from "../../../errors";
import { optionalText } from "../../../http/documentation";
import { IdpChanges } from "../../../operations/schools/schemas";
import {
  refreshSchool,
  removeSchool,
  requireSchool,
  updateSchool,
} from "../../../operations/schools/schools";
import { chosen, chosenTab, type Desk, linkTo } from "../frame/desk";
import { asFormFields, type Section, which } from "../frame/screen";
import { TAB_QUERY } from "../frame/tabs";
import { newSchool } from "./new-school";
import { replacing } from "./replace-page";
import { readSchoolForm } from "./school-form";
import { listPage } from "./school-list";
import { schoolPage } from "./school-page";

const oneSchool = { query: t.Composite([which("school's entity ID"), TAB_QUERY]), formPage: schoolPage };
const backToSchool = (desk: Desk, id: string) => linkTo(desk, "/school", { id, tab: chosenTab(desk) });

export const schools: Section = {
  screens: [
    {
      path: "/schools",
      id: "consoleSchools",
      summary: "List the schools and federations",
      query: t.Object({ q: optionalText("Words to search for.") }),
      render: listPage,
    },
    ...newSchool.screens,
    ...replacing.screens,
    {
      path: "/school",
      id: "consoleSchool",
      summary: "See a school",
      query: oneSchool.query,
      render: schoolPage,
    },
  ],
  actions: [
    ...newSchool.actions,
    ...replacing.actions,
    {
      ...oneSchool,
      path: "/school",
      id: "consoleUpdateSchool",
      summary: "Change a school",
      fields: asFormFields(t.Omit(IdpChanges, ["blocked", "replaces", "accept_domains"])),
      async run(desk, posted) {
        const idp = requireSchool(desk.operator, chosen(desk));
        await updateSchool(desk.operator, idp.entityId, readSchoolForm(posted, idp));
        return { to: backToSchool(desk, chosen(desk)), message: "Saved." };
      },
    },
    {
      ...oneSchool,
      path: "/school/name",
      id: "consoleNameSchool",
      summary: "Name a school",
      fields: asFormFields(t.Pick(IdpChanges, ["name"])),
      async run(desk, posted) {
        const { name, entity_id } = await updateSchool(desk.operator, chosen(desk), {
          name: posted.text("name"),
        });
        return { to: backToSchool(desk, entity_id), message: `Pupils now see ${name}.` };
      },
    },
    {
      ...oneSchool,
      path: "/school/refresh",
      id: "consoleRefreshSchool",
      summary: "Fetch a school's metadata now",
      async run(desk) {
        await refreshSchool(desk.operator, chosen(desk));
        return { to: backToSchool(desk, chosen(desk)), message: "The metadata is up to date." };
      },
    },
    {
      ...oneSchool,
      path: "/school/domains",
      id: "consoleAcceptDomains",
      summary: "Accept new domains in a school's metadata",
      fields: asFormFields(t.Pick(IdpChanges, ["accept_domains"])),
      async run(desk, posted) {
        const accept_domains = posted.all("accept_domains");
        if (accept_domains.length === 0)
          throw new OperatorError("Tick the domains that are the school's own.");
        await updateSchool(desk.operator, chosen(desk), { accept_domains });
        return { to: backToSchool(desk, chosen(desk)), message: `Accepted ${accept_domains.join(", ")}.` };
      },
    },
    {
      ...oneSchool,
      path: "/school/unblock",
      id: "consoleUnblockSchool",
      summary: "Let a blocked school sign in again",
      fields: asFormFields(t.Pick(IdpChanges, ["confirm_sub_change"])),
      async run(desk, posted) {
        const changes = { blocked: false, confirm_sub_change: posted.checked("confirm_sub_change") };
        const { name } = await updateSchool(desk.operator, chosen(desk), changes);
        return { to: backToSchool(desk, chosen(desk)), message: `${name} is no longer blocked.` };
      },
    },
    {
      ...oneSchool,
      path: "/school/remove",
      id: "consoleRemoveSchool",
      summary: "Remove a school",
      run: async (desk) => ({
        to: linkTo(desk, "/schools"),
        ...(await removeSchool(desk.operator, chosen(desk))),
      }),
    },
  ],
};
