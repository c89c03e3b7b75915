import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeJwt } from "jose";
import { DEMO_PATHS } from "../../src/demo/paths";
import { Agent } from "../support/agent";
import { App } from "../support/app";
import { appproxy, commandsFor } from "../support/binary";
import { startDemo } from "../support/demo";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";
import { scratchDir, scratchFile } from "../support/scratch";

const tokensAt = async (demo, client = demo.native_client) =>
  (await demo.appOf(client).post("/demo/tokens", { login_hint: "alva" })).body;
const keysAt = async ({ url }) => (await fetch(`${url}/OIDC/jwks`)).json();

describe("a demo with --data", () => {
  const folder = commandsFor(join(scratchDir(), "new", "demo"));
  let first, tokens, keys, added, second;

  beforeAll(async () => {
    first = await startDemo({ flags: ["--data", folder.data, "--redirect-uri", "http://localhost:3000/cb"] });
    [tokens, keys] = await Promise.all([tokensAt(first), keysAt(first)]);
    added = await folder.json("client", "add", "--name", "Mine");
    await first.stop("SIGKILL");
    second = await startDemo({ flags: ["--data", folder.data] });
  });
  afterAll(() => second.stop());

  test("keeps keys, tokens and sub, also on another port", async () => {
    expect(second.url).not.toBe(first.url);
    expect(await keysAt(second)).toEqual(keys);
    const { sub } = decodeJwt(tokens.id_token);
    const refreshed = await second.appOf(second.native_client).refresh(tokens.refresh_token);
    expect(decodeJwt(refreshed.body.id_token)).toMatchObject({ sub, iss: second.url });
    expect(decodeJwt((await tokensAt(second)).id_token).sub).toBe(sub);
  });

  test("keeps its clients with their secrets and redirect URIs, and those that the developer added", async () => {
    for (const client of ["native_client", "web_client", "service_client"]) {
      expect(second[client]).toEqual(first[client]);
    }
    expect((await second.appOf(first.service_client).introspect(tokens.access_token)).body.active).toBe(true);
    expect((await tokensAt(second, added)).access_token).toBeString();
    expect((await folder.json("idp", "list")).length).toBe(2);
  });

  test("is refused to a second demo, and the first goes on", async () => {
    const { code, stderr } = await folder.run("demo", "--port", "0");
    expect([code, stderr]).toEqual([1, expect.stringContaining("is in use")]);
    expect((await tokensAt(second)).access_token).toBeString();
  });

  test("cannot become a real server, not by a setting and not through a backup", async () => {
    const backup = join(scratchDir(), "demo.db");
    const restored = commandsFor(scratchDir());
    await folder.json("backup", backup);
    await restored.json("restore", backup);
    await restored.json("config", "set", "url", "https://login.school.example");
    expect((await restored.run("config", "set", "demo_first_url", "")).code).toBe(1);
    for (const data of [folder, restored]) {
      const { code, stderr } = await appproxy(["serve", "--port", "0", "--data", data.data], {
        timeout: 20_000,
      });
      expect([code, stderr]).toEqual([1, expect.stringContaining("is a demo's data")]);
    }
  });
});

describe("beside a real server", () => {
  let proxy, demo, app;

  beforeAll(async () => {
    proxy = await startProxy();
    demo = await startDemo({ env: { APPPROXY_DATA: proxy.data } });
    app = await proxy.addApp("--id", demo.native_client.client_id);
  });
  afterAll(() => Promise.all([proxy.stop(), demo.stop()]));

  test("the demo ignores APPPROXY_DATA", async () => {
    expect(demo.data).not.toBe(proxy.data);
    expect((await proxy.json("client", "list")).map(({ client_id }) => client_id)).toEqual([app.id]);
  });

  test("the demo refuses a real server's data, restored or in an older format, and leaves it as it was", async () => {
    const backup = join(scratchDir(), "real.db");
    const restored = commandsFor(scratchDir());
    await proxy.json("backup", backup);
    await restored.json("restore", backup);
    const sqlite = new Database(restored.database);
    sqlite.run("PRAGMA user_version = 1");
    sqlite.close();
    const contents = () => [readdirSync(restored.data), readFileSync(restored.database)];
    const before = contents();
    for (const data of [proxy, restored]) {
      const { code, stderr } = await data.run("demo", "--port", "0");
      expect([code, stderr]).toEqual([1, expect.stringContaining("is a real server's data")]);
    }
    expect(contents()).toEqual(before);
  });

  test("the demo refuses a file that is no database", async () => {
    const file = scratchFile("not a database, but someone's notes", "appproxy.db");
    const { code, stderr } = await appproxy(["demo", "--port", "0", "--data", join(file, "..")]);
    expect([code, stderr, existsSync(file)]).toEqual([1, expect.stringContaining("cannot be read"), true]);
  });

  test("serve has none of the demo's routes, and does not document them", async () => {
    const pages = ["", "/teachers", "/callback", "/school", "/sample-school", "/school/logout", "/failures"];
    for (const path of [...pages.map((page) => `/demo${page}`), ...Object.values(DEMO_PATHS)]) {
      const statusAt = async ({ url }, method) =>
        (await fetch(url + path, { method, redirect: "manual" })).status;
      expect([path, await statusAt(demo, "GET")]).not.toEqual([path, 404]);
      expect([path, await statusAt(proxy, "GET"), await statusAt(proxy, "POST")]).toEqual([path, 404, 404]);
    }
    for (const path of ["/swagger", "/swagger/json"]) {
      expect(await (await fetch(proxy.url + path)).text()).not.toMatch(/\/demo\b|\balva\b|demo-service/);
    }
  });

  test("serve knows none of the demo's people, schools, keys or tokens", async () => {
    const school = await proxy.addSchool(await School.create());
    const agent = new Agent();
    const asked = await agent.get(app.authorizationUrl({ login_hint: "alva" }));
    expect(school.isAskedBy(asked)).toBe(true);

    const login = await agent.get(`${demo.url}/demo/school${new URL(asked.location).search}`);
    const answer = await agent.post(login.form.action, { ...login.form.fields, user: "alva" });
    const refused = await agent.post(`${proxy.url}/Saml2/acs`, answer.form.fields);
    expect([refused.status, (await proxy.causeOf(refused)).code]).toEqual([
      400,
      expect.stringMatching(/^saml_/),
    ]);

    const tokens = await tokensAt(demo);
    expect((await app.userInfo(tokens.access_token)).status).toBe(401);
    expect((await app.refresh(tokens.refresh_token)).body.error).toBe("invalid_grant");
    expect((await keysAt(proxy)).keys[0].n).not.toBe((await keysAt(demo)).keys[0].n);
    expect(
      (await new App(proxy, { ...demo.service_client, redirect_uris: [] }).introspect("any")).status,
    ).toBe(401);
  });

  test("serve keeps causes off its error pages", async () => {
    const page = await new Agent().get(`${proxy.url}/Saml2/OIDC/authorization?client_id=nobody-knows`);
    expect([page.status, page.text]).toEqual([400, expect.not.stringContaining("nobody-knows")]);
  });
});
