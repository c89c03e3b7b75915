// Browsers that a released program gave its cookies to are as safe, and as signed in, after the upgrade.
import { afterAll, beforeAll, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { commandsFor } from "../support/binary";
import { startFederation } from "../support/feed";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { buildRelease } from "../support/releases";
import { messageIn, School } from "../support/school";
import { scratchDir } from "../support/scratch";

const HOUR = 3_600_000;

for (const [format, commit] of [
  [1, "6932751"],
  [2, "b58cdd7"],
]) {
  describeWith(["git", "xmlsec1"], `a browser from format ${format}`, () => {
    let proxy, school, other, member, app, second, linked, linkedNext;
    const browsers = {};

    beforeAll(async () => {
      const binary = await buildRelease(commit);
      const makeFolder = async (url) => {
        const commands = commandsFor(scratchDir(), binary);
        await commands.json("init", "--url", url);
        return commands;
      };
      const old = await startProxy({ makeFolder, binary });
      school = await old.addSchool(await School.create());
      other = await old.addSchool(await School.create("other.example"));
      member = await School.create("member.example");
      const federation = await startFederation([member]);
      await federation.join(old);
      await federation.stop();
      [app, second] = [
        await old.addWebApp("--idp", school.entityId),
        await old.addWebApp("--idp", school.entityId),
      ];
      [linked, linkedNext] = [await old.addWebApp(), await old.addWebApp()];

      const signOut = (agent, { id_token }, client = app) =>
        agent.get(client.logoutUrl({ id_token_hint: id_token }));
      const through = (at, agent) => linked.signIn(at, { agent, parameters: { idp_hint: at.entityId } });
      const histories = {
        held: (agent) => app.signIn(school, { agent }),
        leaving: (agent) => app.signIn(school, { agent }),
        restarted: (agent) => app.signIn(school, { agent }).then(() => agent.restart()),
        left: async (agent) => signOut(agent, await app.signIn(school, { agent })),
        leftFromElsewhere: async (agent) => signOut(new Agent(), await app.signIn(school, { agent })),
        async leftAnotherSchool(agent) {
          await signOut(agent, await through(other, agent), linked);
          await app.signIn(school, { agent });
        },
        linked: (agent) => through(member, agent),
      };
      for (const [name, history] of Object.entries(histories)) {
        browsers[name] = new Agent();
        browsers[name].tokens = await history(browsers[name]);
      }
      await old.stop();
      proxy = await startProxy({ makeFolder: () => commandsFor(old.data), port: old.port });
    });
    afterAll(() => proxy.stop());

    const silently = async (agent, client = second) =>
      answerIn(await agent.get(client.authorizationUrl({ prompt: "none" })));

    async function expectDoubt(agent, at = school, client = app) {
      const asked = await agent.get(client.authorizationUrl({ idp_hint: at.entityId }));
      expect(messageIn(asked).xml).toContain('ForceAuthn="true"');
      expect((await at.answerAtOnce(proxy, agent, asked)).isQuestion).toBe(true);
    }

    test("stays signed in, until a sign-out from elsewhere", async () => {
      expect(await silently(browsers.held)).toHaveProperty("code");
      await new Agent().get(app.logoutUrl({ id_token_hint: browsers.held.tokens.id_token }));
      await expectDoubt(browsers.held);
    });

    test("can be signed out without a token", async () => {
      const { leaving } = browsers;
      const { form } = await leaving.get(app.logoutUrl({}));
      await leaving.post(form.action, form.fields);
      expect((await app.userInfo(leaving.tokens.access_token)).status).toBe(401);
      await expectDoubt(leaving.restart());
    });

    test(`that was restarted is ${format === 1 ? "unknown" : "still held"}`, async () => {
      const response = { authnInstant: Date.now() - HOUR };
      const page = await app.visit(school, { agent: browsers.restarted, response });
      expect(page.isQuestion).toBe(format === 1);
      await app.tokensFrom(page);
      expect([...browsers.restarted.cookies.keys()].join()).not.toMatch(/_(last|left|doubt)/);
    });

    test.each(["left", "leftFromElsewhere"])("that was %s is in doubt", (name) =>
      expectDoubt(browsers[name]),
    );

    test("that was left at another school stays signed in here, and in doubt there", async () => {
      expect(await silently(browsers.leftAnotherSchool)).toHaveProperty("code");
      if (format === 2) await expectDoubt(browsers.leftAnotherSchool, other, linked);
    });

    test("whose federation school a link chose keeps that app, and is asked before the next", async () => {
      expect(await silently(browsers.linked, linked)).toHaveProperty("code");
      expect((await silently(browsers.linked, linkedNext)).error).toBe("login_required");
      await (await browsers.linked.get(linkedNext.authorizationUrl())).say("yes");
      expect(await silently(browsers.linked, linkedNext)).toHaveProperty("code");
    });
  });
}
