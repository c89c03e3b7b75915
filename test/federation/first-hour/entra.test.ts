import { afterAll, beforeAll, expect, test } from "bun:test";
import { Agent } from "../../support/agent";
import { startProxy } from "../../support/proxy";
import { startEntraSchool } from "../../support/school-manners";

let proxy;
let school;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await startEntraSchool(proxy));
});
afterAll(() => Promise.all([proxy.stop(), school.stop()]));

test("single logout ends the school's session", async () => {
  const [app, agent] = [await proxy.addWebApp(), new Agent()];
  const visit = async (user) => school.signIn(agent, await agent.get(app.authorizationUrl()), user);
  const { id_token } = await app.tokensFrom(await visit("bo"));
  const asked = await agent.get(app.logoutUrl({ id_token_hint: id_token }));
  const done = await agent.get((await agent.get(asked.location)).location);
  expect(done.title).toBe("You are signed out");
  expect((await visit("anna")).typedPassword).toBe(true);
});
