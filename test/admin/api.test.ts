import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { App } from "../support/app";
import { adminApi } from "../support/console";
import { startProxy } from "../support/proxy";
import { OID, School } from "../support/school";
import { scratchFile } from "../support/scratch";

describe("the admin API", () => {
  let proxy, api, school, schoolPath;

  beforeAll(async () => {
    proxy = await startProxy();
    api = await adminApi(proxy);
    school = await School.create();
    schoolPath = `/idp?entity_id=${encodeURIComponent(school.entityId)}`;
    expect((await api("POST", "/idps", { metadata: school.metadata() })).status).toBe(201);
  });
  afterAll(() => proxy.stop());

  const addWebApp = async (more) => {
    const app = { name: "Maths", type: "web", redirect_uris: ["https://maths.example/cb"], ...more };
    return new App(proxy, (await api("POST", "/clients", app)).body);
  };

  test("gives the same JSON as the command line", async () => {
    await addWebApp();
    const pairs = {
      "/clients": "client list",
      "/idps": "idp list",
      "/federations": "federation list",
      "/keys": "keys list",
      "/settings": "config show",
      "/events": "events",
      "/tokens": "admin tokens",
      "/doctor": "doctor",
    };
    for (const [path, command] of Object.entries(pairs)) {
      expect((await api("GET", path)).body).toEqual(await proxy.json(...command.split(" ")));
    }
  });

  test("registers, changes, re-keys and removes an app, each with effect at once", async () => {
    const app = await addWebApp({ client_id: "maths/year 7?" });
    const path = `/clients/${encodeURIComponent(app.id)}`;
    const tokens = await app.signIn(school);
    expect((await api("GET", path)).body).not.toHaveProperty("client_secret");

    expect((await api("PATCH", path, { scopes: [] })).body).toMatchObject({
      name: "Maths",
      scopes: ["openid"],
    });
    expect((await app.userInfo(tokens.access_token)).body).toEqual({ sub: tokens.claims.sub });

    const { client_secret } = (await api("POST", `${path}/secret`)).body;
    expect((await app.refresh(tokens.refresh_token)).status).toBe(401);
    expect((await app.refresh(tokens.refresh_token, { client_secret })).status).toBe(200);

    await api("DELETE", path);
    expect((await app.userInfo(tokens.access_token)).status).toBe(401);
    expect(await api("GET", path)).toMatchObject({ status: 404, body: { error: "not_found" } });
  });

  test("names every wrong field, and changes nothing", async () => {
    const before = (await api("GET", "/clients")).body;
    const { status, body } = await api("POST", "/clients", { name: 7, type: "toaster", redirect_uri: "x" });
    expect(status).toBe(400);
    expect(body.message.match(/^\w+/gm).sort()).toEqual(["name", "redirect_uri", "type"]);
    expect((await api("GET", "/clients")).body).toEqual(before);
  });

  test("changes all the settings given, or none", async () => {
    expect((await api("PATCH", "/settings", { name: "Ekskolan", session_hours: 0 })).status).toBe(400);
    expect((await api("GET", "/settings")).body.name).toBe("Test proxy");
    await api("PATCH", "/settings", { name: "Ekskolan", trusted_proxies: ["127.0.0.1", "10.0.0.0/8"] });
    expect((await api("GET", "/settings")).body).toMatchObject({
      name: "Ekskolan",
      trusted_proxies: ["127.0.0.1", "10.0.0.0/8"],
    });
  });

  test("never reads a file on the server", async () => {
    const file = scratchFile((await School.create("other.example")).metadata());
    for (const url of [file, `file://${file}`]) {
      expect((await api("POST", "/idps", { url })).body.message).toContain("is not a web address");
    }
  });

  test("records who made each change", async () => {
    await api("PATCH", schoolPath, { name: "Nya Ekskolan" });
    const [event] = (await api("GET", "/events?kind=change")).body;
    expect(event).toMatchObject({
      code: "idp_updated",
      idp: school.entityId,
      actor: expect.stringMatching(/^API token \w+/),
    });
  });

  test("runs a test sign-in that reports what was read and dropped, and issues and fixes nothing", async () => {
    const other = await School.create("other.example");
    await api("POST", "/idps", { metadata: other.metadata() });
    const app = await addWebApp({ scopes: ["profile", "school", "phone"] });
    const { id, url } = (await api("POST", "/tests", { idp: other.entityId })).body;
    expect((await api("GET", `/tests/${id}`)).status).toBe(404);

    const agent = new Agent();
    const attributes = {
      ...other.person("testare"),
      shoeSize: "38",
      [OID.affiliation]: ["student@other.example", "staff@ekskolan.example"],
    };
    const landing = await other.answer(proxy, agent, await agent.get(url), { attributes });
    expect(landing.status).toBe(401);
    expect([...agent.cookies]).toEqual([]);

    const report = (await api("GET", `/tests/${id}`)).body;
    expect(report).toMatchObject({ passed: true, subject_source: "eduPersonPrincipalName" });
    expect(
      report.attributes.flatMap(({ name, dropped }) => dropped.map(({ values }) => [name, values])),
    ).toEqual([
      [OID.affiliation, ["staff@ekskolan.example"]],
      ["shoeSize", ["38"]],
    ]);
    const { claims, missing } = report.apps.find(({ client_id }) => client_id === app.id);
    expect(claims).toMatchObject({
      name: "Åsa Öberg",
      eduperson_scoped_affiliation: ["student@other.example"],
    });
    expect(missing).toContainEqual({ claim: "phone_number", needs: ["mobile", "telephoneNumber"] });

    expect((await proxy.json("idp", "show", other.entityId)).subject_source).toBeNull();
    expect(await proxy.json("user", "find", "testare@other.example")).toEqual([]);
    const real = await app.signIn(other, {
      parameters: { idp_hint: other.entityId },
      response: { attributes },
    });
    expect(real.claims.sub).toBe(claims.sub);
  });

  test("counts today's sign-ins and failures", async () => {
    const today = async () => (await api("GET", "/activity")).body.at(-1);
    const before = await today();
    const app = await addWebApp({ idps: [school.entityId] });
    await app.signIn(school);
    await app.visit(school, { response: { audience: "urn:other" } });
    await app.visit(school, { response: { audience: "urn:other" } });
    expect(await today()).toEqual({
      day: before.day,
      sign_ins: before.sign_ins + 1,
      failures: before.failures + 2,
    });
  });
});
