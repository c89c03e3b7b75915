import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { documentedRoutes, enterConsole } from "../support/console";
import { startProxy, startProxyWithClock } from "../support/proxy";
import { School } from "../support/school";

const MINUTE = 60_000;

describe("admin access", () => {
  let proxy, routes, pupil, pupilsBrowser;

  beforeAll(async () => {
    proxy = await startProxy();
    pupilsBrowser = new Agent();
    pupil = await (await proxy.addWebApp()).signIn(await proxy.addSchool(await School.create()), {
      agent: pupilsBrowser,
    });
    routes = (await documentedRoutes(proxy)).filter(({ path }) => /^\/(admin|metrics)/.test(path));
  });
  afterAll(() => proxy.stop());

  /** The routes that answer such a caller with anything but 401. */
  async function routesOpenTo(headers, among = routes) {
    const open = [];
    for (const { method, path } of among) {
      const response = await fetch(proxy.url + path.replace("{id}", "x"), {
        method,
        headers,
        redirect: "manual",
      });
      if (response.status !== 401) open.push(`${method} ${path}`);
    }
    return open;
  }

  const cookieOf = (agent) => [...agent.cookies].map((pair) => pair.join("=")).join("; ");
  const isApi = ({ path }) => /^\/(admin\/api|metrics)/.test(path);

  test("every route refuses a caller with no credentials", async () => {
    expect(routes.length).toBeGreaterThan(60);
    expect(await routesOpenTo({})).toEqual([]);
  });

  test("every route refuses a pupil's tokens and cookies, and a service client's token", async () => {
    const service = await (await proxy.addApp("--type", "service")).post("/OIDC/token", {
      grant_type: "client_credentials",
    });
    const session = pupilsBrowser.cookies.get("appproxy_session");
    for (const token of [
      pupil.access_token,
      pupil.id_token,
      pupil.refresh_token,
      service.body.access_token,
      session,
    ]) {
      const cookie = `${cookieOf(pupilsBrowser)}; appproxy_admin=${token}`;
      expect(await routesOpenTo({ authorization: `Bearer ${token}`, cookie })).toEqual([]);
    }
  });

  test("a link, a console cookie and an API token each open only their own door", async () => {
    const { agent } = await enterConsole(proxy);
    const session = agent.cookies.get("appproxy_admin");
    const key = new URL((await proxy.json("admin", "link")).url).searchParams.get("key");
    const { token } = await proxy.json("admin", "token");
    expect(
      await routesOpenTo(
        { cookie: cookieOf(agent), authorization: `Bearer ${session}` },
        routes.filter(isApi),
      ),
    ).toEqual([]);
    expect(await routesOpenTo({ cookie: `appproxy_admin=${key}`, authorization: `Bearer ${key}` })).toEqual(
      [],
    );
    expect(await routesOpenTo({ cookie: `appproxy_admin=${token}` })).toEqual([]);
    expect((await fetch(`${proxy.url}/admin/enter?key=${token}`)).status).toBe(401);
  });

  test("a link works once, also when it is opened many times at once", async () => {
    const { url } = await proxy.json("admin", "link");
    await fetch(url, { method: "HEAD" });
    const pages = await Promise.all(Array.from({ length: 10 }, () => new Agent().get(url)));
    expect(pages.map(({ status }) => status).sort()).toEqual([303, ...Array(9).fill(401)]);
    expect(pages.find(({ status }) => status === 401).text).toContain("appproxy admin link");
    expect(pages.find(({ status }) => status === 303).headers.get("set-cookie")).toMatch(
      /HttpOnly; SameSite=Lax/i,
    );
  });

  test("every form refuses a post without its token, with another session's, or from another site", async () => {
    const { agent, csrf } = await enterConsole(proxy);
    const other = await enterConsole(proxy);
    const forms = routes.filter((route) => route.method === "POST" && !isApi(route));
    const attempts = [
      [{}, {}],
      [{ csrf: other.csrf }, {}],
      [{ csrf }, { origin: "https://elsewhere.example" }],
      [{ csrf }, { "sec-fetch-site": "same-site" }],
    ];
    expect(forms.length).toBeGreaterThan(15);
    for (const { path } of forms) {
      for (const [fields, headers] of attempts) {
        const page = await agent.post(proxy.url + path, { ...fields, name: "Forged" }, { headers });
        expect([path, page.status]).toEqual([path, 403]);
      }
    }
    expect(JSON.stringify(await proxy.json("events"))).not.toContain("Forged");
  });

  test("signing out ends the session for anyone who copied its cookie", async () => {
    const { agent, submit } = await enterConsole(proxy);
    const cookie = cookieOf(agent);
    await submit("/sign-out");
    expect((await fetch(`${proxy.url}/admin`, { headers: { cookie } })).status).toBe(401);
  });

  test("the command line ends every console session and unused link", async () => {
    const { open } = await enterConsole(proxy);
    const { url } = await proxy.json("admin", "link");
    await proxy.json("admin", "sign-out");
    expect([(await open("")).status, (await fetch(url)).status]).toEqual([401, 401]);
  });

  test("a revoked token stops working at once", async () => {
    const { id, token } = await proxy.json("admin", "token", "--name", "monitoring");
    const metrics = async () =>
      (await fetch(`${proxy.url}/metrics`, { headers: { authorization: `Bearer ${token}` } })).status;
    expect(await metrics()).toBe(200);
    expect(await proxy.json("admin", "tokens")).toContainEqual({
      id,
      name: "monitoring",
      created_at: expect.any(String),
    });
    await proxy.json("admin", "revoke", id);
    expect(await metrics()).toBe(401);
  });
});

test("a link lasts 15 minutes, and a console session 8 hours", async () => {
  const proxy = await startProxyWithClock();
  const { open } = await enterConsole(proxy);
  const { url } = await proxy.json("admin", "link");
  proxy.advance(16 * MINUTE);
  expect([(await fetch(url)).status, (await open("")).status]).toEqual([401, 200]);
  proxy.advance(8 * 60 * MINUTE);
  expect((await open("")).status).toBe(401);
  await proxy.stop();
});
