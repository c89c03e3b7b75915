import { describe, expect, test } from "bun:test";
import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { appproxy, BINARY, launch, newFolder } from "../support/binary";
import { freePort, scratchDir, until } from "../support/scratch";

const ACME = ["--host", "127.0.0.1", "--acme", "--acme-directory", "https://127.0.0.1:1/dir"];

test("the executable, alone in an empty folder, runs init and serve, and ignores files beside it", async () => {
  const cwd = scratchDir();
  const url = `http://127.0.0.1:${freePort()}`;
  copyFileSync(BINARY, join(cwd, "appproxy"));
  writeFileSync(join(cwd, ".env"), "APPPROXY_DATA=elsewhere");
  writeFileSync(join(cwd, "bunfig.toml"), 'preload = ["./missing.ts"]');
  const options = { cwd, env: {} };

  const init = launch(["./appproxy", "init", "--url", url], options);
  expect(await init.process.exited).toBe(0);
  const server = launch(["./appproxy", "serve"], options);
  const discovery = await until("the server", async () =>
    (await fetch(`${url}/.well-known/openid-configuration`)).json(),
  );
  expect(discovery.issuer).toBe(url);
  expect(await server.stop()).toBe(0);
  expect(readdirSync(join(cwd, "data"))).toEqual(["appproxy.db"]);
});

describe("init", () => {
  const made = newFolder();

  test("says what to give the IdP and what to do next, and keeps the keys private", async () => {
    const { stdout } = await made.run(
      "init",
      "--url",
      "https://login.skola.example/sso/",
      "--name",
      "Ekskolan",
    );
    expect(stdout).toContain("https://login.skola.example/sso/Saml2/metadata");
    expect(stdout).toContain("https://login.skola.example/sso/Saml2/acs");
    expect(stdout).toContain(`appproxy serve --data ${made.data}`);
    expect([statSync(made.data).mode & 0o777, statSync(made.database).mode & 0o777]).toEqual([0o700, 0o600]);
  });

  test("never replaces a database", async () => {
    const before = readFileSync(made.database);
    expect(await made.run("init", "--url", "https://other.example")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("already exists"),
    });
    expect(readFileSync(made.database)).toEqual(before);
  });

  test("takes its folder from APPPROXY_DATA", async () => {
    const { stdout } = await appproxy(["config", "show", "--json"], { env: { APPPROXY_DATA: made.data } });
    expect(JSON.parse(stdout)).toMatchObject({ name: "Ekskolan", url: "https://login.skola.example/sso" });
  });

  test("keeps the entity ID when the address changes later", async () => {
    const { stdout } = await made.run("config", "set", "url", "https://new.skola.example");
    expect(stdout).toContain("Apps must be given the new issuer");
    expect((await made.json("config", "show")).entity_id).toBe(
      "https://login.skola.example/sso/Saml2/metadata",
    );
  });

  test.each([
    "http://login.skola.example",
    "login.skola.example",
    "https://a.example/?x=1",
    "https://user@a.example",
  ])("refuses the address %s and makes nothing", async (url) => {
    const { run, data } = newFolder();
    const { code, stderr } = await run("init", "--url", url, "--contact", "not an address");
    expect(code).toBe(1);
    expect(stderr).toMatch(/^url cannot be .* It must be an? .*\ncontact cannot be .*\n$/);
    expect(existsSync(data)).toBe(false);
  });

  test.each([
    [["config", "set", "colour", "blue"], "There is no setting"],
    [["config", "set", "session_hours", "eight"], "a whole number from 1 to 168"],
    [["config", "set", "trusted_proxies", "10.0.0.0/33"], "IP addresses or ranges"],
    [["client", "show", "nobody"], "appproxy client list"],
    [["idp", "add", "/no/such/file.xml"], "Check the path"],
    [["serve", "--port", "http"], "whole number"],
    [["serve", "--tls-cert", "cert.pem"], "both --tls-cert and --tls-key"],
    [["serve", "--tls-cert", "no.pem", "--tls-key", "no.pem"], "PEM certificate chain"],
    [["serve", "--acme-http-port", "8081"], "need --acme"],
    [["serve", ...ACME, "--tls-cert", "a.pem", "--tls-key", "b.pem"], "not both"],
    [["serve", ...ACME, "--port", "8081", "--acme-http-port", "8081"], "both https and http"],
    [["serve", "--acme", "--acme-directory", "127.0.0.1:1/dir"], "must be an https address"],
    [["backup", "/no/such/folder/backup.db"], "Check that the folder exists"],
    [["frobnicate"], "unknown command"],
  ])("afterwards, %j fails with advice and no stack trace", async (args, advice) => {
    const { code, stdout, stderr } = await made.run(...args);
    expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
    expect(stderr).toContain(advice);
    expect(stderr).not.toMatch(/^\s+at |unexpected/m);
  });

  test("afterwards, serve says when the port is taken", async () => {
    using taken = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
    const { code, stderr } = await made.run("serve", "--port", String(taken.port));
    expect(code).toBe(1);
    expect(stderr).toContain("choose another with --port");
  });
});

test("a command without a database says to run init, and makes nothing", async () => {
  const { run, data } = newFolder();
  expect(await run("client", "list")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("appproxy init"),
  });
  expect(existsSync(data)).toBe(false);
});
