import { afterAll, beforeAll, expect, test } from "bun:test";
import { HOUR } from "../../../src/time";
import { adminApi, enterConsole } from "../../support/console";
import { storedBytes } from "../../support/database";
import { startProxy, startProxyWithClock } from "../../support/proxy";
import { until } from "../../support/scratch";

let proxy, api;

beforeAll(async () => {
  proxy = await startProxy();
  api = await adminApi(proxy);
});
afterAll(() => proxy.stop());

const newService = (at = proxy) => at.addApp("--type", "service");
const rotate = (app, ...flags) => app.proxy.json("client", "rotate-secret", app.id, ...flags);

/** Whether each secret works. Introspection writes nothing else, so it shows that a use is noted by itself. */
const working = (app, ...secrets) =>
  Promise.all(
    secrets.map(
      async (client_secret) =>
        (await app.post("/OIDC/introspection", { token: "x", client_secret })).status === 200,
    ),
  );

test("both secrets work for a while, the old one's use shows, and it can be ended early", async () => {
  const [app, other] = [await newService(), await newService()];
  const { client_secret, old_secret } = await rotate(app, "--keep-old", "24");
  expect(Date.parse(old_secret.expires) - Date.now()).toBeWithin(23.9 * HOUR, 24 * HOUR);
  expect(await working(app, client_secret, "wrong", "")).toEqual([true, false, false]);
  expect(await working(other, app.secret)).toEqual([false]);
  expect((await proxy.run("client", "show", app.id)).stdout).toContain("not used since it was replaced");

  expect(await working(app, app.secret)).toEqual([true]);
  await until("the use", async () => (await api("GET", `/clients/${app.id}`)).body.old_secret.last_used);
  expect((await proxy.run("client", "show", app.id)).stdout).toMatch(/works until \S+; last used \d{4}-/);
  expect(storedBytes(proxy).includes(app.secret)).toBe(false);

  expect((await proxy.json("client", "end-old-secret", app.id)).old_secret).toBeNull();
  expect(await working(app, client_secret, app.secret)).toEqual([true, false]);
});

test("a second new secret does not stop the one that the app still has, unless none is to be kept", async () => {
  const app = await newService();
  const lost = (await rotate(app, "--keep-old", "24")).client_secret;
  const second = (await rotate(app, "--keep-old", "24")).client_secret;
  expect(await working(app, app.secret, second)).toEqual([true, true]);
  const third = (await rotate(app)).client_secret;
  expect(await working(app, app.secret, lost, second, third)).toEqual([false, false, false, true]);
});

test("the old secret stops by itself", async () => {
  const clocked = await startProxyWithClock();
  const app = await newService(clocked);
  const { client_secret } = await rotate(app, "--keep-old", "2");
  clocked.advance(1.9 * HOUR);
  expect(await working(app, app.secret)).toEqual([true]);
  clocked.advance(0.2 * HOUR);
  expect(await working(app, app.secret, client_secret)).toEqual([false, true]);
  await clocked.stop();
});

test("the API keeps and ends it, and a wrong number changes nothing", async () => {
  const app = await newService();
  const path = `/clients/${app.id}`;
  for (const body of [
    { keep_old_hours: -1 },
    { keep_old_hours: 0.5 },
    { keep_old_hours: 721 },
    { keep_old: 1 },
  ]) {
    expect((await api("POST", `${path}/secret`, body)).status).toBe(400);
  }
  expect((await api("POST", `${path}/secret`, { keep_old_hours: 1 })).status).toBe(200);
  expect(await working(app, app.secret)).toEqual([true]);
  await api("DELETE", `${path}/old-secret`);
  expect(await working(app, app.secret)).toEqual([false]);
});

test("the console keeps and ends it", async () => {
  const [app, desk] = [await newService(), await enterConsole(proxy)];
  const page = await desk.submit(`/app/secret?id=${app.id}`, { keep_old_hours: "24" });
  expect(page.text).toMatch(/The old secret works until .* It has not been used/);
  expect(await working(app, app.secret)).toEqual([true]);
  await until("the use", async () =>
    (await desk.open(`/app?id=${app.id}`)).text.includes("It was last used"),
  );
  expect((await desk.submit(`/app/secret/end-old?id=${app.id}`)).text).not.toContain("works until");
  expect(await working(app, app.secret)).toEqual([false]);
});
