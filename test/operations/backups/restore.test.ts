import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { $ } from "bun";
import { commandsFor } from "../../support/binary";
import { startProxy } from "../../support/proxy";
import { School } from "../../support/school";
import { scratchDir, scratchFile } from "../../support/scratch";

describe("backup and restore", () => {
  const backup = join(scratchDir(), "backup.db");
  let proxy, school, app, tokens;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    app = await proxy.addApp();
    tokens = await app.signIn(school);
    await proxy.json("backup", backup);
  });
  afterAll(() => proxy.stop());

  test("a backup is private, and is never written over", async () => {
    expect(statSync(backup).mode & 0o777).toBe(0o600);
    expect((await proxy.run("backup", backup)).stderr).toContain("already exists");
  });

  test("the advice after naming a folder or a file that exists is safe to follow", async () => {
    const folder = scratchDir();
    const kept = join(folder, "kept.db");
    copyFileSync(backup, kept);
    const advice = await Promise.all([folder, kept].map((taken) => proxy.run("backup", taken)));
    for (const { stderr } of advice) {
      expect(stderr).toContain(`Run: appproxy backup ${folder}/appproxy-`);
      expect(stderr).not.toMatch(/remove|delete/i);
    }
    await proxy.json("backup", advice[0].stderr.match(/appproxy backup (\S+)/)[1]);
    expect(readdirSync(folder)).toHaveLength(2);
    expect(readFileSync(kept).equals(readFileSync(backup))).toBe(true);
  });

  test("restore replaces a database only on request, and never under a running server", async () => {
    expect((await proxy.run("restore", backup)).stderr).toContain("--force");
    expect((await proxy.run("restore", backup, "--force")).stderr).toContain("is in use");
    expect((await app.userInfo(tokens.access_token)).status).toBe(200);
  });

  test("after the data folder is lost, old refresh tokens work and sub and keys are unchanged", async () => {
    const published = async () => [
      await (await fetch(`${proxy.url}/OIDC/jwks`)).text(),
      await proxy.metadata(),
    ];
    const before = await published();
    await proxy.stop();
    rmSync(proxy.data, { recursive: true });
    await proxy.json("restore", backup);
    await proxy.start();

    const refreshed = await app.refresh(tokens.refresh_token);
    expect((await app.userInfo(refreshed.body.access_token)).body.sub).toBe(tokens.claims.sub);
    expect((await app.signIn(school)).claims.sub).toBe(tokens.claims.sub);
    expect(await published()).toEqual(before);
    expect(statSync(proxy.database).mode & 0o777).toBe(0o600);
  });

  test("with --force the replaced database is kept, with all that a killed server had written", async () => {
    const later = await proxy.addApp();
    await proxy.stop("SIGKILL");
    const { previous } = await proxy.json("restore", backup, "--force");
    await proxy.start();
    expect((await proxy.run("client", "show", later.id)).code).toBe(1);

    const again = commandsFor(scratchDir());
    await again.json("restore", previous);
    expect((await again.json("client", "show", later.id)).name).toBe("Test app");
  });

  test("a database that was copied with its -wal file is read whole, and only read", async () => {
    const later = await proxy.addApp();
    const copy = join(scratchDir(), "appproxy.db");
    // An open read keeps the newest write out of the main file.
    using reader = new Database(proxy.database, { readonly: true });
    reader.run("BEGIN; SELECT * FROM settings");
    await proxy.json("client", "update", later.id, "--name", "Only in the journal");
    await $`cp ${proxy.database} ${proxy.database}-wal ${dirname(copy)}`;
    expect(readFileSync(copy).includes("Only in the journal")).toBe(false);

    const restored = commandsFor(scratchDir());
    await restored.json("restore", copy);
    expect((await restored.json("client", "show", later.id)).name).toBe("Only in the journal");
    expect(readdirSync(dirname(copy)).sort()).toEqual(["appproxy.db", "appproxy.db-wal"]);
  });

  test("a damaged database is replaced, and kept", async () => {
    const { json, database } = commandsFor(scratchDir());
    writeFileSync(database, "not a database any more ".repeat(100));
    const { previous, compared } = await json("restore", backup, "--force");
    expect([readFileSync(previous, "utf8").slice(0, 14), compared]).toEqual(["not a database", false]);
    expect((await json("client", "show", app.id)).name).toBe("Test app");
  });

  const changed = (statement) => () => {
    const file = join(scratchDir(), "changed.db");
    copyFileSync(backup, file);
    using sqlite = new Database(file);
    sqlite.run(statement);
    return file;
  };

  test.each([
    [
      "a text file",
      () => scratchFile("not a database, though long enough to be taken for one ".repeat(20)),
      "not an AppProxy backup",
    ],
    ["an empty file", () => scratchFile(""), "is empty"],
    ["a folder", () => scratchDir(), "There is no file"],
    ["a backup that is cut short", () => scratchFile(readFileSync(backup).subarray(0, 30_000)), "damaged"],
    [
      "a backup with a bad page",
      () => scratchFile(readFileSync(backup).fill(0xff, 20_480, 24_576)),
      "damaged",
    ],
    ["another program's database", changed("PRAGMA application_id = 7"), "another program's"],
    ["a newer version's backup", changed("PRAGMA user_version = 999"), "newer AppProxy"],
  ])("restore refuses %s, and leaves nothing behind", async (_, makeFile, cause) => {
    const { run, data, database } = commandsFor(scratchDir());
    expect(await run("restore", makeFile())).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(cause),
    });
    expect(existsSync(database)).toBe(false);
    expect(readdirSync(data)).toEqual([]);
  });
});
