import { App } from "./app";
import { BINARY, launch } from "./binary";
import { scratchDir, until } from "./scratch";

/** `appproxy demo`, with what it prints as JSON. */
export async function startDemo({ program = BINARY, flags = [], env, patience = 40_000 } = {}) {
  const running = launch([program, "demo", "--port", "0", "--json", ...flags], {
    cwd: scratchDir(),
    env: { ...process.env, ...env },
  });
  const started = () => running.process.exitCode !== null || JSON.parse(running.output);
  const details = await until("the demo", started, patience).catch(() => undefined);
  if (!details?.issuer) {
    await running.stop();
    throw new Error(`The demo did not start: ${running.output}`);
  }
  const demo = { ...details, url: details.issuer, stop: running.stop };
  /** One of its printed clients, as an `App`. */
  demo.appOf = ({ redirect_uri, ...client }) => new App(demo, { ...client, redirect_uris: [redirect_uri] });
  return demo;
}

/** Takes a registered app through a demo school over plain HTTP, and gives the page that it ends on. */
export async function visitDemoSchool(agent, app, { school, parameters, ...choice } = { user: "alva" }) {
  const first = await agent.get(app.authorizationUrl(parameters));
  return answerAtDemoSchool(agent, school ? await agent.get(first.link(school)) : first, choice);
}

/** `sent` is the page that redirects to the school. */
export async function answerAtDemoSchool(agent, sent, choice) {
  const login = await agent.get(sent.location);
  const answer = await agent.post(login.form.action, { ...login.form.fields, ...choice });
  return agent.get((await agent.post(answer.form.action, answer.form.fields)).location);
}
