import { Database } from "bun:sqlite";
import { afterEach, beforeEach, describe, expect, test } from "bun:test";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { changeSettings } from "../../../src/operations/instance/settings";
import { adminApi, enterConsole } from "../../support/console";
import { keyNamed } from "../../support/keys";
import { startProxyWithClock } from "../../support/proxy";
import { instant, School } from "../../support/school";

const DAY = 86_400_000;

describe("doctor", () => {
  let proxy, school, app, isRunning;

  beforeEach(async () => {
    proxy = await startProxyWithClock();
    isRunning = true;
    [school, app] = await Promise.all([
      proxy.addSchool(await School.create()),
      proxy.addApp(),
      changeSettings({ ...proxy.context, actor: "test" }, { contact: "it@ekskolan.example" }),
    ]);
  });
  afterEach(() => isRunning && proxy.stop());

  const stop = () => {
    isRunning = false;
    return proxy.stop();
  };

  async function doctor() {
    const { code, stdout } = await proxy.run("doctor", "--json");
    return { code, problems: JSON.parse(stdout).filter(({ level }) => level !== "ok") };
  }

  const finding = (level, check, message, fix) =>
    expect.objectContaining({
      level,
      check,
      message: expect.stringContaining(message),
      fix: expect.stringContaining(fix),
    });

  test("finds nothing wrong with a sound server, and fails once its address no longer leads to it", async () => {
    expect(await doctor()).toEqual({ code: 0, problems: [] });
    await stop();
    expect(await doctor()).toEqual({
      code: 1,
      problems: [finding("error", "public_url", "cannot be reached", "appproxy serve")],
    });
    using _other = Bun.serve({
      hostname: "127.0.0.1",
      port: proxy.port,
      fetch: () => new Response("Welcome"),
    });
    expect((await doctor()).problems).toEqual([
      finding("error", "public_url", "not as this server", "reverse proxy"),
    ]);
  });

  test("warns of metadata and certificates that are about to expire, and fails on expired metadata", async () => {
    const keys = [await keyNamed("ends in ten days", Date.now() - 3640 * DAY)];
    await proxy.addSchool(
      await School.create("ekskolan.example", { keys, validUntil: instant(Date.now() + 5 * DAY) }),
    );
    expect((await doctor()).problems).toEqual([
      finding("warning", "metadata", "expires in 5 days", "add it again"),
      finding(
        "warning",
        "certificates",
        "The certificate of School ekskolan.example expires in",
        "metadata again",
      ),
    ]);
    const api = await adminApi(proxy);
    proxy.advance(3640 * DAY);
    const { body } = await api("GET", "/doctor");
    expect(body).toContainEqual(finding("error", "metadata", "nobody there can sign in", "add it again"));
    expect(body).toContainEqual(
      finding("warning", "certificates", "This server's SAML certificate expires", "keys rotate saml"),
    );
  });

  test("warns of metadata that can no longer be fetched", async () => {
    const source = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      fetch: () => new Response(school.metadata()),
    });
    await proxy.json("idp", "add", source.url.href);
    await source.stop(true);
    await proxy.run("federation", "refresh");
    expect((await doctor()).problems).toEqual([
      finding("warning", "metadata", "Cannot fetch", `idp refresh ${school.entityId}`),
    ]);
  });

  test("reports the clock offset that a sign-in showed", async () => {
    await app.signIn(school, { response: { now: Date.now() - 150_000 } });
    expect((await doctor()).problems).toEqual([finding("warning", "clocks", "3 minutes behind", "NTP")]);
  });

  test("fails on a database that others can read", async () => {
    await app.signIn(school);
    chmodSync(proxy.database, 0o644);
    expect(await doctor()).toEqual({
      code: 1,
      problems: [finding("error", "permissions", "holds the keys", `chmod 600 ${proxy.database}`)],
    });
  });

  test("names each weak setting with the command that mends it", async () => {
    await proxy.json("client", "update", app.id, "--pkce", "optional");
    await proxy.json("idp", "update", school.entityId, "--allow-sha1");
    await proxy.json("config", "set", "trusted_proxies", "0.0.0.0/0");
    expect((await doctor()).problems).toEqual([
      finding("warning", "settings", "Every address is trusted", "trusted_proxies"),
      finding("warning", "settings", "SHA-1", "--no-allow-sha1"),
      finding("warning", "settings", "without PKCE", `client update ${app.id} --pkce required`),
    ]);
  });

  test("says to send the metadata again when apps need more than it asked for, until that is confirmed", async () => {
    await proxy.json("client", "update", app.id, "--scope", "openid");
    await proxy.metadata();
    expect((await doctor()).problems).toEqual([]);
    await proxy.json("client", "update", app.id, "--scope", "openid email");
    await proxy.metadata();
    expect((await doctor()).problems).toEqual([
      finding("warning", "own_metadata", "handed over: mail", "doctor --metadata-sent"),
    ]);
    await proxy.json("doctor", "--metadata-sent");
    expect((await doctor()).problems).toEqual([]);

    await proxy.json("idp", "update", school.entityId, "--assurance-attribute");
    const desk = await enterConsole(proxy);
    expect((await desk.open("/health")).text).toContain("handed over: eduPersonAssurance.");
    expect((await desk.submit("/health/metadata-sent")).text).toContain("Nothing needs attention");
  });

  test("fails on a damaged database", async () => {
    await stop();
    const sqlite = new Database(proxy.database);
    const { rootpage } = sqlite.query("SELECT rootpage FROM sqlite_schema WHERE name = 'events_kind'").get();
    sqlite.close();
    writeFileSync(
      proxy.database,
      readFileSync(proxy.database).fill(0xff, (rootpage - 1) * 4096, rootpage * 4096),
    );
    const { code, problems } = await doctor();
    expect(code).toBe(1);
    expect(problems[0]).toEqual(finding("error", "database", "damaged", "appproxy restore"));
  });
});
