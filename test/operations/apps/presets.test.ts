import { afterAll, beforeAll, expect, test } from "bun:test";
import { PRESETS } from "../../../src/operations/apps/presets/presets";
import { adminApi, enterConsole } from "../../support/console";
import { startProxy } from "../../support/proxy";

let proxy, api;

beforeAll(async () => {
  proxy = await startProxy();
  api = await adminApi(proxy);
});
afterAll(() => proxy.stop());

const add = (fields) => api("POST", "/clients", { preset: "moodle", ...fields });

test.each([...PRESETS.keys()])("%s needs only an address, and shows its secret once", async (preset) => {
  const { status, body } = await add({ preset, app_url: "https://app.example" });
  expect([status, body.type, body.app_url, body.warnings]).toEqual([201, "web", "https://app.example", []]);
  const steps = JSON.stringify(body.setup);
  expect(steps).not.toMatch(/\{\w+\}/);
  expect(steps).toContain(body.client_secret);
  const later = (await api("GET", `/clients/${body.client_id}`)).body.setup;
  expect(JSON.stringify(later)).toBe(steps.replace(body.client_secret, "SECRET"));
});

test.each([
  [" Moodle.School.example ", "https://moodle.school.example"],
  ["moodle.school.example:8443/", "https://moodle.school.example:8443"],
  ["https://school.example/moodle/login/index.php?lang=sv#top", "https://school.example/moodle"],
  ["https://lär.example/my/", "https://xn--lr-via.example"],
  ["http://localhost:8080", "http://localhost:8080"],
])("%j is read as %s", async (app_url, base) => {
  expect((await add({ app_url })).body.redirect_uris).toEqual([`${base}/auth/oidc/`]);
});

test.each([
  [{}, "The address of Moodle is missing"],
  [{ app_url: "http://moodle.example" }, "Give the https address"],
  [{ app_url: "https://anna:secret@moodle.example" }, "cannot be the address"],
  [{ app_url: "https://a.example/ https://b.example" }, "cannot be the address"],
  [{ app_url: "https://a.example/$(id)" }, "cannot be the address"],
  [{ app_url: "a.example", client_id: 'a"b' }, "only letters, digits"],
  [{ app_url: "a.example", type: "native" }, "is a web app"],
  [{ app_url: "a.example", preset: undefined, name: "A" }, "needs one of these presets"],
])("%j is refused", async (fields, cause) => {
  expect(await add(fields)).toMatchObject({ status: 400, body: { message: expect.stringContaining(cause) } });
});

test("flags override the preset, and the command prints what to enter in the app", async () => {
  const flags = ["--preset", "moodle", "--app-url", "a.example", "--name", "Kurser", "--scope", "profile"];
  const { stdout } = await proxy.run("client", "add", ...flags, "--id", "kurser", "--no-stand-ins");
  expect(stdout).toMatch(/Application ID +kurser\n/);
  expect(await proxy.json("client", "show", "kurser")).toMatchObject({
    name: "Kurser",
    scopes: ["openid", "profile"],
    stand_ins: false,
    post_logout_uris: ["https://a.example"],
  });
});

test("the console keeps a refused address in its form", async () => {
  const desk = await enterConsole(proxy);
  const page = await desk.submit("/apps/new", { preset: "gitea", app_url: "http://git.example" });
  expect([page.status, page.text]).toEqual([400, expect.stringContaining("Address of Gitea")]);
  expect(page.html).toContain('value="http://git.example"');
});
