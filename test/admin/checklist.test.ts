import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { App } from "../support/app";
import { enterConsole } from "../support/console";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

describe("the checklist, for an operator who has no app", () => {
  let proxy, school, agent, csrf, open, submit;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    ({ agent, csrf, open, submit } = await enterConsole(proxy));
  });
  afterAll(() => proxy.stop());

  async function practise(response) {
    const started = await agent.post(`${proxy.url}/admin/practice`, { csrf });
    return school.answer(proxy, agent, await agent.get(started.location), response);
  }

  test("is not finished by a sign-in that fails", async () => {
    expect((await practise({ audience: "urn:other" })).status).toBe(400);
    expect((await open("/practice?code=made-up")).text).toContain("No sign-in reached the app");
    expect((await open("")).text).toMatch(/Get started.*appproxy backup-key/);
  });

  test("is finished by a practice app, through which nobody gets a token", async () => {
    const { location } = await practise();
    expect((await agent.get(location)).text).toContain("You signed in.");
    const [registration] = await proxy.json("client", "list");
    expect(registration.scopes).toEqual(["openid"]);
    const code = new URL(location).searchParams.get("code");
    expect((await new App(proxy, registration).redeem(code)).body.error).toBe("invalid_client");

    const { text } = await submit("/practice/remove");
    expect(await proxy.json("client", "list")).toEqual([]);
    expect(text).not.toContain("Get started");
    expect(text).toMatch(/Next steps Register a real app.*Invite yourself.*Set up alerts/);
  });

  test("and each next step goes away when it is done", async () => {
    await proxy.addWebApp();
    await submit("/admins", { name: "Me", role: "admin" });
    await proxy.json("backup-key");
    const { text } = await open("");
    expect(text).toContain("Next steps Set up alerts");
    expect(text).not.toMatch(/Register a real app|Invite yourself|backup-key/);
  });
});
