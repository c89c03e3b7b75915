// An operator's first hour: a new server, its console, and a school in a product's manner that is not yet added.
import { Agent } from "../../support/agent";
import { enterConsole } from "../../support/console";
import { startProxy } from "../../support/proxy";

export async function startFirstHour(startSchool) {
  const proxy = await startProxy();
  const [school, admin] = await Promise.all([startSchool(proxy), enterConsole(proxy)]);
  const about = `?id=${encodeURIComponent(school.entityId)}`;
  return {
    proxy,
    school,
    admin,
    stop: () => Promise.all([proxy.stop(), school.stop()]),
    schoolPage: (tab = "") => admin.open(`/school${about}&tab=${tab}`),

    /** The report of a test sign-in as `user`, who has no session at the school unless `inSession`. */
    async testAs(user, { inSession = false, ...fields } = {}) {
      if (!inSession) await admin.agent.get(school.signOutUrl);
      return school.signIn(admin.agent, await admin.submit(`/tests${about}`, fields), user);
    },

    /** Presses the button whose form has this value in a hidden field. */
    async press(page, value) {
      const { action, fields } = page.forms.find((form) => Object.values(form.fields).includes(value));
      return admin.agent.get((await admin.agent.post(action, fields)).location);
    },

    /** The page that `user` ends on in `app`. */
    async visit(app, user, { agent = new Agent(), parameters } = {}) {
      const page = await school.signIn(agent, await agent.get(app.authorizationUrl(parameters)), user);
      return page.isQuestion ? { ...(await page.say("yes")), typedPassword: page.typedPassword } : page;
    },
  };
}
