import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { version } from "../../package.json";
import { MIGRATIONS } from "../../src/db/migrations";
import { appproxy, BINARY, launch, newFolder } from "../support/binary";
import { until } from "../support/scratch";

async function serveOnce({ data }, env) {
  const server = launch([BINARY, "serve", "--port", "0"], { env: { APPPROXY_DATA: data, ...env } });
  await until("the server", () => server.output.includes('"listening"') || server.process.exitCode !== null);
  return { code: await server.stop(), output: server.output };
}

test("the variables set up an empty folder, and never change it afterwards", async () => {
  const folder = newFolder();
  const first = {
    APPPROXY_URL: "https://login.skola.example/",
    APPPROXY_NAME: "Ekskolan",
    APPPROXY_LANGUAGE: "sv",
  };
  expect((await serveOnce(folder, { ...first, APPPROXY_CONTACT: "" })).output).toContain('"initialized"');
  const [settings, keys] = [await folder.json("config", "show"), await folder.json("keys", "list")];
  expect(settings).toMatchObject({ url: "https://login.skola.example", name: "Ekskolan", language: "sv" });

  expect((await serveOnce(folder, { ...first, APPPROXY_NAME: "Other", APPPROXY_CONTACT: "no" })).code).toBe(
    0,
  );
  expect(await serveOnce(folder, { APPPROXY_URL: "https://ny.skola.example" })).toEqual({
    code: 1,
    output: expect.stringMatching(/is https:\/\/ny.skola.example, but .* for https:\/\/login.skola.example/),
  });
  expect([await folder.json("config", "show"), await folder.json("keys", "list")]).toEqual([settings, keys]);
});

test.each([
  [{ APPPROXY_URL: "login.skola.example", APPPROXY_CONTACT: "it" }, /APPPROXY_URL: .*\nAPPPROXY_CONTACT: /],
  [{ APPPROXY_NAME: "Ekskolan" }, /There is no database.*APPPROXY_URL/],
])("with %j nothing is made, and the variable is named", async (env, cause) => {
  const folder = newFolder();
  expect(await serveOnce(folder, env)).toEqual({ code: 1, output: expect.stringMatching(cause) });
  expect(existsSync(folder.data)).toBe(false);
});

test("--version is the bare number, and with --json also gives the commit and the data format", async () => {
  expect((await appproxy(["--version"])).stdout).toBe(`${version}\n`);
  const hasHistory = existsSync(join(import.meta.dir, "../../.git"));
  expect(JSON.parse((await appproxy(["--version", "--json"])).stdout)).toEqual({
    version,
    commit: hasHistory ? expect.stringMatching(/^[\da-f]{40}(-dirty)?$/) : null,
    data_format: MIGRATIONS.length,
  });
});
