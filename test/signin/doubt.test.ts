import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { startFederation } from "../support/feed";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

describe("a session that may be someone else's", () => {
  let proxy, school, app;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    app = await proxy.addWebApp();
  });
  afterAll(() => proxy.stop());

  const at = ({ entityId }) => ({ idp_hint: entityId });

  /** The person follows someone's link, and the school answers as Mallory. The app drops the unasked-for code. */
  const followLinkTo = (hostile, agent) =>
    app.visit(hostile, {
      agent,
      parameters: at(hostile),
      response: { attributes: hostile.person("mallory", "Mallory") },
    });

  async function expectToBeAsked(agent, name) {
    const page = await agent.get(app.authorizationUrl());
    expect(page).toMatchObject({
      title: "Is this you?",
      goesOnByItself: false,
      text: expect.stringContaining(name),
    });
    expect(answerIn(await agent.get(app.authorizationUrl({ prompt: "none" }))).error).toBe("login_required");
  }

  test("is shown first when the sign-out before it was made without this browser", async () => {
    const agent = new Agent();
    const { id_token } = await app.signIn(school, { agent, parameters: at(school) });
    await new Agent().get(app.logoutUrl({ id_token_hint: id_token }));
    const response = { authnInstant: Date.now() - 3_600_000 };
    expect((await app.visit(school, { agent, parameters: at(school), response })).title).toBe("Is this you?");
    await expectToBeAsked(agent, "Åsa");
  });

  test("is shown first when a link let another school replace the person's own", async () => {
    const agent = new Agent();
    await app.signIn(school, { agent, parameters: at(school) });
    await followLinkTo(await proxy.addSchool(await School.create("other.example")), agent);
    await expectToBeAsked(agent, "Mallory");
  });

  describeWith(["xmlsec1"], "from a federation's school that a link named", () => {
    test("is shown first, until an app has accepted it", async () => {
      const member = await School.create("member.example");
      const federation = await startFederation([member]);
      await federation.join(proxy);
      await federation.stop();

      const [victim, pupil] = [new Agent(), new Agent()];
      await followLinkTo(member, victim);
      await expectToBeAsked(victim, "Mallory");

      await app.signIn(member, { agent: pupil, parameters: at(member) });
      expect((await pupil.get(app.authorizationUrl())).location).toContain("code=");
    });
  });
});
