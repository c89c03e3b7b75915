import { afterAll, beforeAll, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { startApache } from "../support/apache";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";
import { freePort, until } from "../support/scratch";

describeWith(["libapache2-mod-auth-openidc"], "Apache with mod_auth_openidc", () => {
  let proxy, school, web, apache;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    const callback = `http://127.0.0.1:${freePort()}/callback`;
    const backchannel = ["--backchannel-logout-uri", `${callback}?logout=backchannel`];
    web = await proxy.addApp("--type", "web", "--redirect-uri", callback, ...backchannel);
    apache = await startApache(web);
  });
  afterAll(() => Promise.all([apache?.stop(), proxy.stop()]));

  const sessionOf = (agent) => agent.get(`${web.redirectUri}?info=json`);

  async function signIn(response) {
    const agent = new Agent({ accept: "text/html" });
    const toProxy = await agent.get(`${apache.origin}/page`);
    const toApache = await school.answer(proxy, agent, await agent.get(toProxy.location), response);
    expect((await agent.get(toApache.location)).location).toBe(`${apache.origin}/page`);
    return agent;
  }

  test("signs in as a web client, and reads UserInfo", async () => {
    const { id_token, userinfo } = JSON.parse((await sessionOf(await signIn())).html);
    expect(id_token).toMatchObject({ iss: proxy.url, aud: web.id, idp: school.entityId });
    expect(userinfo).toMatchObject({ sub: id_token.sub, name: "Åsa Öberg" });
  });

  test("ends that person's session, and no other, when they sign out in another app", async () => {
    const [agent, other] = [await signIn(), await signIn({ attributes: school.person("bo") })];
    const native = await proxy.addApp();
    const { id_token } = await native.signIn(school, { agent });
    expect((await sessionOf(agent)).status).toBe(200);

    await new Agent().get(native.logoutUrl({ id_token_hint: id_token }));
    await until("Apache to end the session", async () => (await sessionOf(agent)).status === 401);
    expect((await agent.get(`${apache.origin}/page`)).location).toStartWith(
      `${proxy.url}/Saml2/OIDC/authorization`,
    );
    expect((await sessionOf(other)).status).toBe(200);
  });
});
