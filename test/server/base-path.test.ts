import { expect, spyOn, test } from "bun:test";
import { Agent } from "../support/agent";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";
import { freePort } from "../support/scratch";

test.each(["/signin", "/Saml2", "/admin"])(
  "a public address that ends in %s works, whether or not the proxy strips that",
  async (path) => {
    const port = freePort();
    const proxy = await startProxy({ port, url: `http://127.0.0.1:${port}${path}` });
    try {
      const [school, app] = [await proxy.addSchool(await School.create()), await proxy.addApp()];
      const plainFetch = fetch;
      for (const passedOn of [proxy.url, `http://127.0.0.1:${port}`]) {
        using _ = spyOn(globalThis, "fetch").mockImplementation((url, init) =>
          plainFetch(url.replace(proxy.url, passedOn), init),
        );
        const { access_token } = await app.signIn(school);
        expect((await app.userInfo(access_token)).body.name).toBe("Åsa Öberg");

        const agent = new Agent();
        const { form } = await agent.get((await proxy.json("admin", "link")).url);
        await agent.post(form.action, form.fields);
        expect((await agent.get(`${proxy.url}/admin`)).text).toContain("Overview");
        expect((await agent.get(`${proxy.url}/admin/apps`)).text).toContain("Test app");
        expect((await agent.get(`${proxy.url}/`)).text).not.toContain("Overview");
      }
    } finally {
      await proxy.stop();
    }
  },
);
