import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { sweep } from "../../src/server/sweep";
import { Agent } from "../support/agent";
import { addressForApp, answerIn } from "../support/app";
import { startProxyWithClock } from "../support/proxy";
import { messageIn, School } from "../support/school";

const MINUTE = 60_000;
const lateLinkOf = (page) => page.html.match(/data-late="([^"]+)"/)[1];
const causeOf = async (page) => (await proxy.causeOf(page)).code;

let proxy, school, native, web;

beforeAll(async () => {
  proxy = await startProxyWithClock();
  school = await proxy.addSchool(await School.create());
  const uris = ["com.example.app:/cb", "http://127.0.0.1/cb", "https://app.example/link"];
  native = await proxy.addApp(...uris.flatMap((uri) => ["--redirect-uri", uri]));
  web = await proxy.addWebApp();
});
afterAll(() => proxy.stop());

/** Someone takes five seconds to type their password. */
async function typePassword(agent, asked, changes) {
  proxy.advance(5000);
  return school.answerAtOnce(proxy, agent, asked, changes);
}

async function freshSignIn(parameters) {
  const agent = new Agent();
  return { agent, page: await typePassword(agent, await agent.get(native.authorizationUrl(parameters))) };
}

const olderSessions = {
  ours: async (client, parameters) => {
    const agent = new Agent();
    await web.signIn(school, { agent });
    return { agent, page: await agent.get(client.authorizationUrl(parameters)) };
  },
  "the school's": async (client, parameters) => {
    const agent = new Agent();
    await web.signIn(school, { agent });
    agent.restart();
    const response = { authnInstant: proxy.now() - 20 * MINUTE };
    return { agent, page: await client.visit(school, { agent, parameters, response }) };
  },
  "the school's, which says that it is new": async (client, parameters) => {
    const agent = new Agent();
    const asked = await agent.get(client.authorizationUrl(parameters));
    return { agent, page: school.isAskedBy(asked) ? await school.answerAtOnce(proxy, agent, asked) : asked };
  },
};

describe("just after authenticating, the hand-off", () => {
  test.each(["http://127.0.0.1/cb", "https://app.example/link"])("is a 303 to %s", async (redirect_uri) => {
    const { page } = await freshSignIn({ redirect_uri });
    expect(page.status).toBe(303);
    expect(page.location).toStartWith(`${redirect_uri}?code=`);
  });

  test("is a page with a plain link to a custom scheme, which goes on by itself", async () => {
    const { page } = await freshSignIn();
    expect(page).toMatchObject({ status: 200, goesOnByItself: true });
    expect(page.link("Continue to Test app")).toStartWith("com.example.app:/cb?code=");
    expect(page.headers.get("cache-control")).toBe("no-store");
    expect(page.headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
  });
});

describe.each(Object.entries(olderSessions))("an older session, %s,", (_, arrive) => {
  test.each(["com.example.app:/cb", "http://127.0.0.1/cb"])(
    "is shown first, and Yes answers with the redirect to %s",
    async (redirect_uri) => {
      const { page } = await arrive(native, { redirect_uri });
      expect(page).toMatchObject({ status: 200, isQuestion: true, goesOnByItself: false });
      expect(page.text).toMatch(/Åsa Öberg.*School ekskolan.example/);
      expect(page.html).not.toContain("code=");
      const { status, location } = await page.say("yes");
      expect([status, location.split("?")[0]]).toEqual([303, redirect_uri]);
      expect((await native.redeem(answerIn({ location }).code, { redirect_uri })).status).toBe(200);
    },
  );

  test("goes straight to a web app, and to a native app's https address, in its holder's browser", async () => {
    expect((await arrive(web)).page.location).toStartWith("https://app.example/cb?code=");
    const { page } = await arrive(native, { redirect_uri: "https://app.example/link" });
    expect(page.location).toStartWith("https://app.example/link?code=");
  });

  test("is never unseen for an app that anyone could imitate", async () => {
    const { page } = await arrive(native, { prompt: "none" });
    expect(answerIn(page).error).toMatch(/^(interaction|login)_required$/);
    expect(answerIn(page)).not.toHaveProperty("code");
  });

  test("ends at No, which lets the next pupil in", async () => {
    const { agent, page } = await arrive(native);
    const copy = Object.assign(new Agent(), { cookies: new Map(agent.cookies) });
    const asked = await page.say("no");
    expect(messageIn(asked).xml).toContain('ForceAuthn="true"');
    expect(school.isAskedBy(await copy.get(web.authorizationUrl()))).toBe(true);
    expect((await page.say("yes")).status).toBe(400);

    const next = await typePassword(agent, asked, { attributes: school.person("bo", "Bo", "Ek") });
    expect([next.goesOnByItself, answerIn(next).state]).toEqual([true, "the-state"]);
    expect((await native.userInfo((await native.tokensFrom(next)).access_token)).body.name).toBe("Bo Ek");
  });

  test("can be confirmed again if the app did not open, and only the newest code works", async () => {
    const { page } = await arrive(native);
    const [first, second] = [await page.say("yes"), await page.say("yes")];
    expect((await native.redeem(answerIn(first).code)).body.error).toBe("invalid_grant");
    expect((await native.redeem(answerIn(second).code)).status).toBe(200);
  });
});

describe("the question", () => {
  test("in another tab signs nobody in after a No", async () => {
    const { agent, page } = await olderSessions.ours(native);
    const otherTab = await agent.get(native.authorizationUrl());
    await page.say("no");
    expect(school.isAskedBy(await otherTab.say("yes"))).toBe(true);
  });

  test.each(Object.entries(olderSessions))(
    "about a session, %s, is asked anew once another pupil has signed in",
    async (_, arrive) => {
      const { agent, page } = await arrive(native);
      const response = { attributes: school.person("bo", "Bo", "Ek") };
      await web.signIn(school, { agent, parameters: { prompt: "login" }, response });
      expect(await page.say("yes")).toMatchObject({
        isQuestion: true,
        text: expect.stringContaining("Bo Ek"),
      });
    },
  );

  test("leaves the first pupil's other apps signed in after a No", async () => {
    const agent = new Agent();
    const { access_token } = await web.signIn(school, { agent });
    await (await agent.get(native.authorizationUrl())).say("no");
    expect((await web.userInfo(access_token)).status).toBe(200);
  });

  test("is answered only in its own browser, from its own page, by POST", async () => {
    const { agent, page } = await olderSessions.ours(native);
    const { action, fields } = page.form;
    const otherPage = await agent.get(native.authorizationUrl());
    for (const confirm of ["yes", "no"]) {
      expect(await causeOf(await page.say(confirm, new Agent()))).toBe("other_browser");
      const borrowed = { ...fields, secret: otherPage.form.fields.secret, confirm };
      expect((await agent.post(action, borrowed)).status).toBe(400);
      const byGet = await agent.get(`${action}?${new URLSearchParams({ ...fields, confirm })}`);
      expect(byGet.status).toBeWithin(400, 500);
    }
    expect((await page.say("maybe")).status).toBe(400);
    expect((await native.tokensFrom(page)).claims.nonce).toBe("the-nonce");
  });

  test("gives nothing once the app has its tokens", async () => {
    const { page } = await olderSessions.ours(native);
    const { access_token } = await native.tokensFrom(page);
    for (const confirm of ["yes", "no"])
      expect(await causeOf(await page.say(confirm))).toBe("already_finished");
    expect((await native.userInfo(access_token)).status).toBe(200);
  });

  test("cannot be answered after 30 minutes", async () => {
    const { page } = await olderSessions["the school's"](native);
    proxy.advance(30 * MINUTE);
    expect(await causeOf(await page.say("yes"))).toBe("expired");
  });
});

describe("the late Continue link", () => {
  async function continueAfter(time) {
    const { agent, page } = await freshSignIn();
    proxy.advance(time);
    await sweep(proxy.context);
    return { page, late: await agent.get(lateLinkOf(page)) };
  }

  test.each([0, 5 * MINUTE])("gives a new code in place of the page's after %d ms", async (time) => {
    const { page, late } = await continueAfter(time);
    expect(late.location).toStartWith(`${native.redirectUri}?code=`);
    expect((await native.redeem(answerIn(page).code)).body.error).toBe("invalid_grant");
    expect((await native.tokensFrom(late)).claims.nonce).toBe("the-nonce");
  });

  test("gives a code with its full life also at the last moment", async () => {
    const { late } = await continueAfter(29.75 * MINUTE);
    proxy.advance(MINUTE / 2);
    await sweep(proxy.context);
    expect((await native.redeem(answerIn(late).code)).status).toBe(200);
  });

  test("leads only back to the app after 30 minutes", async () => {
    const { late } = await continueAfter(30 * MINUTE);
    expect([await causeOf(late), addressForApp(late)]).toEqual(["expired", undefined]);
    expect(late.link("Back to")).toContain("error=access_denied");
  });

  test("works in no other browser, and not once the app has its tokens", async () => {
    const { agent, page } = await freshSignIn();
    expect(await causeOf(await new Agent().get(lateLinkOf(page)))).toBe("other_browser");
    await native.tokensFrom(page);
    expect(await causeOf(await agent.get(lateLinkOf(page)))).toBe("already_finished");
  });

  test("gives no code once another pupil has signed in", async () => {
    const { agent, page } = await freshSignIn();
    const response = { attributes: school.person("bo") };
    await web.signIn(school, { agent, parameters: { prompt: "login" }, response });
    expect((await agent.get(lateLinkOf(page))).status).toBe(400);
  });
});
