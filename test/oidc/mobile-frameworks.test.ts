// What Capacitor and React Native apps send.
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { rowsOf } from "../support/database";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

let proxy, school;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
});
afterAll(() => proxy.stop());

const refusalOf = async (...flags) => (await proxy.run("client", "add", "--name", "A", ...flags)).stderr;

test("a native app's web view may call from its own kind of origin, once that is registered", async () => {
  const app = await proxy.addApp("--origin", "capacitor://localhost");
  const allowed = async (origin) =>
    (await app.post("/OIDC/token", {}, { origin })).headers.get("access-control-allow-origin");
  expect(await allowed("capacitor://localhost")).toBe("capacitor://localhost");
  expect([await allowed("ionic://localhost"), await allowed("null")]).toEqual([null, null]);

  for (const origin of ["capacitor://localhost/", "null", "file://localhost", "htps://app.example"]) {
    expect(await refusalOf("--origin", origin)).toContain(`"${origin}"`);
  }
});

test("an underscore in a scheme is named as the cause, when registering and when signing in", async () => {
  const redirect_uri = "se.skola.las_app:/callback";
  expect(await refusalOf("--redirect-uri", redirect_uri)).toContain("has an underscore in its scheme");
  expect(await refusalOf("--id", "las_app")).toContain("such as an underscore");
  const app = await proxy.addApp("--redirect-uri", "se.skola.las-app:/call_back");
  const page = await new Agent().get(app.authorizationUrl({ redirect_uri }));
  expect((await proxy.causeOf(page)).detail).toContain("has an underscore in its scheme");
});

describe("a revocation that names no client", () => {
  const anonymous = { client_id: undefined, client_secret: undefined };

  test("ends a native app's token, and may be repeated", async () => {
    const app = await proxy.addApp();
    const { refresh_token: token, access_token } = await app.signIn(school);
    const revoke = async () => (await app.post("/OIDC/revocation", { token, ...anonymous })).status;
    expect([await revoke(), await revoke()]).toEqual([200, 200]);
    expect((await app.userInfo(access_token)).status).toBe(401);
  });

  test("is refused for a web app's token, and the operator is told", async () => {
    const app = await proxy.addWebApp();
    const { refresh_token: token, access_token } = await app.signIn(school);
    expect((await app.post("/OIDC/revocation", { token, ...anonymous })).status).toBe(401);
    expect((await app.userInfo(access_token)).status).toBe(200);
    expect(rowsOf(proxy, "events").at(-1)).toMatchObject({
      client_id: app.id,
      detail: expect.stringContaining("The revocation endpoint refused"),
    });
  });
});
