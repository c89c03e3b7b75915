import { afterAll, beforeAll, expect, test } from "bun:test";
import { Agent } from "../../support/agent";
import { startProxy } from "../../support/proxy";
import { startGoogleSchool } from "../../support/school-manners";

let proxy;
let school;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await startGoogleSchool(proxy));
});
afterAll(() => Promise.all([proxy.stop(), school.stop()]));

test("a pupil signs in, and the school's session lasts until its sign-out address is opened", async () => {
  const [app, agent] = [await proxy.addWebApp(), new Agent()];
  const visit = async (user, parameters) =>
    school.signIn(agent, await agent.get(app.authorizationUrl(parameters)), user);
  const { access_token } = await app.tokensFrom(await visit("bo"));
  expect((await app.userInfo(access_token)).body.name).toBe("Bo Ek");
  expect((await visit("anna", { prompt: "login" })).typedPassword).toBe(false);

  await agent.get((await proxy.json("idp", "show", school.entityId)).sign_out_url);
  expect((await visit("anna", { prompt: "login" })).typedPassword).toBe(true);
});
