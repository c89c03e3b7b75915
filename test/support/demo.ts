import { BINARY, launch } from "./binary";
import { scratchDir, until } from "./scratch";

/** `appproxy demo`, with what it prints as JSON. */
export async function startDemo(command = [BINARY], patience = undefined) {
  const running = launch([...command, "demo", "--port", "0", "--json"], { cwd: scratchDir() });
  const details = await until("the demo", () => JSON.parse(running.output), patience).catch(async () => {
    await running.stop();
    throw new Error(`The demo did not start: ${running.output}`);
  });
  return { ...details, url: details.issuer, stop: running.stop };
}

/** Takes a registered app through the demo school over plain HTTP, and gives the page that it ends on. */
export async function visitDemoSchool(agent, app, choice = { user: "alva" }) {
  const login = await agent.get((await agent.get(app.authorizationUrl())).location);
  const answer = await agent.post(login.form.action, { ...login.form.fields, ...choice });
  return agent.get((await agent.post(answer.form.action, answer.form.fields)).location);
}
