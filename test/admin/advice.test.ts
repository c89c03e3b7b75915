import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { recordEvent } from "../../src/audit/events";
import { FIX_ACTIONS } from "../../src/fix";
import { DAY } from "../../src/time";
import { Agent } from "../support/agent";
import { enterConsole } from "../support/console";
import { startProxyWithClock } from "../support/proxy";
import { School } from "../support/school";
import { ROUTES } from "./route-table";

/** What the console cannot do. */
const SERVER_ONLY =
  /appproxy (admin link|init|serve|backup|restore|config set( (url|entity_id|backup_dir)\b|\.))[^"<.\n]*/g;

const commandsIn = (text) =>
  text.replace(SERVER_ONLY, "").match(/\bappproxy [a-z]+( [a-z_-]+)*|(?<=[ ("])--[a-z][a-z-]+/g) ?? [];

describe("the console names no shell command for what it can do itself", () => {
  let proxy, school, app, open, submit;

  beforeAll(async () => {
    proxy = await startProxyWithClock();
    app = await proxy.addApp("--type", "native", "--redirect-uri", "http://127.0.0.1/cb");
    await new Agent().get(app.authorizationUrl());
    const validUntil = new Date(Date.now() + DAY).toISOString();
    school = await proxy.addSchool(await School.create("ekskolan.example", { validUntil }));
    ({ open, submit } = await enterConsole(proxy));
  });
  afterAll(() => proxy.stop());

  const consolePaths = (method) =>
    Object.entries(ROUTES)
      .filter(([, role]) => role !== "anyone")
      .flatMap(([route]) => route.match(`^${method} /admin(?!/api|/sign-out)(.*)`)?.[1] ?? []);

  test("on any page, after sign-ins have failed in many ways", async () => {
    const faults = [
      { client_id: "unknown" },
      { redirect_uri: "https://wrong.example/cb" },
      { code_challenge: undefined },
    ];
    for (const fault of faults) await new Agent().get(app.authorizationUrl(fault));
    await new Agent().get(
      app.logoutUrl({ client_id: app.id, post_logout_redirect_uri: "https://wrong.example/" }),
    );
    const { key } = await School.create("other.example");
    for (const response of [
      { key },
      { key },
      { attributes: {} },
      { audience: "urn:other" },
      { issuer: "urn:new" },
    ]) {
      await app.visit(school, { response });
    }
    expect((await proxy.json("events", "--kind", "failure")).length).toBeGreaterThan(8);
    expect(commandsIn((await proxy.run("events")).stdout).length).toBeGreaterThan(3);

    for (const path of consolePaths("GET")) {
      for (const id of [app.id, school.entityId]) {
        const { text } = await open(`${path}?id=${encodeURIComponent(id)}`);
        expect([path, commandsIn(text)]).toEqual([path, []]);
      }
    }
  });

  test("when any form is refused", async () => {
    for (const path of consolePaths("POST").filter((path) => path !== "/keys/rotate")) {
      expect([path, commandsIn((await submit(`${path}?id=unknown`)).text)]).toEqual([path, []]);
    }
  });

  test("for any kind of fix", async () => {
    await proxy.context.db.write(() => {
      for (const action of FIX_ACTIONS) {
        recordEvent(proxy.context, {
          kind: "sign_out",
          code: action,
          detail: `Needs ${action}.`,
          fix: { action },
        });
      }
    });
    const { text } = await open("/events?kind=sign_out");
    for (const action of FIX_ACTIONS) expect(text).toContain(`Needs ${action}.`);
    expect(commandsIn(text)).toEqual([]);
    expect(text).toContain("Run: appproxy backup FILE");
  });

  test("and its link opens the tab where the change is made", async () => {
    await proxy.json(
      "client",
      "add",
      "--name",
      "Web",
      "--id",
      "web",
      "--type",
      "web",
      "--redirect-uri",
      "https://web.example/cb",
    );
    const id = school.entityId;
    const cases = [
      [{ action: "update_app", id: app.id }, 'name="redirect_uris"'],
      [{ action: "update_app", id: app.id, ask: ["launch_uri"] }, 'name="launch_uri"'],
      [{ action: "update_app", id: app.id, ask: ["scopes"] }, 'name="scopes"'],
      [{ action: "update_app", id: app.id, ask: ["pkce"] }, 'name="pkce"'],
      [{ action: "rotate_secret", id: "web" }, "Make a new secret"],
      [{ action: "update_school", id, ask: ["domains"] }, 'name="domains"'],
      [{ action: "update_school", id, ask: ["replaces"] }, "Let this one replace the other"],
      [{ action: "update_school", ask: ["domains"] }, "Join a federation"],
      [{ action: "test_school", id }, "Start a test sign-in"],
      [{ action: "refresh_school", id }, "From its metadata"],
      [{ action: "list_tokens" }, "Make a token"],
      [{ action: "rotate_keys", id: "saml" }, "Rotate the SAML key"],
      ...["contact", "trusted_proxies", "alert_webhook", "smtp_host"].map((name) => [
        { action: "change_settings", ask: [name] },
        `name="${name}"`,
      ]),
    ];
    for (const [fix, control] of cases) {
      await proxy.context.db.write(() =>
        recordEvent(proxy.context, { kind: "change", code: "link", detail: "Follow it.", fix }),
      );
      const { html } = await open("/events?kind=change");
      const [, link] = html.match(/Follow it\..*?href="[^"]*?\/admin([^"]*)"/s);
      const page = await open(link.replaceAll("&amp;", "&"));
      expect([fix, page.html.includes(control)]).toEqual([fix, true]);
    }
  });

  test("nor in any message that could reach it", () => {
    const cwd = join(import.meta.dir, "../../src");
    const folders = "admin/console,operations,signin,signout,sessions,federation,oidc,saml,identity";
    const files = folders
      .split(",")
      .flatMap((folder) => [...new Bun.Glob(`${folder}/**/*.{ts,tsx}`).scanSync({ cwd })]);
    const forTheShell = /docs\.ts|fix-command|instance\/init/;
    const found = files
      .filter((file) => !forTheShell.test(file))
      .flatMap((file) =>
        commandsIn(readFileSync(join(cwd, file), "utf8").replace(/^\s*(\/\/|\/?\*).*/gm, ""))
          .filter((command) => command.startsWith("appproxy"))
          .map((command) => `${file}: ${command}`),
      );
    expect(files.length).toBeGreaterThan(100);
    expect(found).toEqual([]);
  });
});
