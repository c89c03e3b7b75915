import { Database } from "bun:sqlite";
import { afterAll, beforeAll, expect, test } from "bun:test";
import { readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { generateIdentity } from "age-encryption";
import { $ } from "bun";
import { commandsFor } from "../../support/binary";
import { adminApi } from "../../support/console";
import { storedBytes } from "../../support/database";
import { describeWith } from "../../support/needs";
import { startProxy } from "../../support/proxy";
import { expectFailure } from "../../support/refusal";
import { School } from "../../support/school";
import { scratchDir, scratchFile } from "../../support/scratch";

const folder = scratchDir();
const backup = join(folder, "backup.db.age");
let proxy, school, app, tokens, keyFile, identity;

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create());
  app = await proxy.addApp();
  tokens = await app.signIn(school);
  const { stdout } = await proxy.run("backup-key");
  [keyFile, identity] = [scratchFile(stdout, "key.txt"), stdout.match(/^AGE-SECRET-KEY-1\w+$/m)[0]];
  expect(await proxy.json("backup", backup)).toEqual({ file: backup, encrypted: true });
});
afterAll(() => proxy.stop());

test("the secret half is stored nowhere, and the backup is private and shows nothing", () => {
  expect(storedBytes(proxy).includes(identity)).toBe(false);
  expect(readdirSync(folder)).toEqual(["backup.db.age"]);
  expect(statSync(backup).mode & 0o777).toBe(0o600);
  expect(readFileSync(backup, "latin1")).not.toMatch(/PRIVATE KEY|SQLite format/);
});

describeWith(["age"], "the age program", () => {
  test("opens a backup with the output of backup-key, and restore opens what it encrypts", async () => {
    const [plain, again] = ["plain.db", "again.age"].map((name) => join(scratchDir(), name));
    await $`age --decrypt --identity ${keyFile} --output ${plain} ${backup}`;
    await $`age --encrypt --identity ${keyFile} --output ${again} ${plain}`;
    for (const source of [[plain], [again, "--identity", keyFile]]) {
      const { json } = commandsFor(scratchDir());
      await json("restore", ...source);
      expect((await json("client", "show", app.id)).name).toBe("Test app");
    }
  });
});

const withKey = (text) => async () => [backup, "--identity", scratchFile(await text())];
const altered = (change) => () => [scratchFile(change(readFileSync(backup))), "--identity", keyFile];

test.each([
  ["no key", () => [backup], "add --identity"],
  ["a key file that is not there", () => [backup, "--identity", "/no/such/key"], "Cannot read the key"],
  ["the key in place of a file's name", () => [backup, "--identity", identity], "Put the key in a file"],
  ["another key", withKey(generateIdentity), "does not open"],
  ["a key that is cut short", withKey(() => identity.slice(0, -2)), "mistyped or cut short"],
  [
    "the public half",
    withKey(() => readFileSync(keyFile, "utf8").match(/age1\w+/)[0]),
    "holds no secret key",
  ],
  ["a backup that is cut short", altered((bytes) => bytes.subarray(0, 70_000)), "damaged or cut short"],
  ["a backup that is changed", altered((bytes) => bytes.fill(0, 90_000, 90_016)), "damaged or cut short"],
])("restore with %s says so, and changes nothing", async (_, makeArguments, cause) => {
  const { run, data, database } = commandsFor(scratchDir());
  await Bun.write(database, "the present data");
  const result = await run("restore", ...(await makeArguments()), "--force");
  expectFailure(result, cause);
  expect(result.stderr).not.toContain(identity.slice(0, 30));
  expect([readdirSync(data), readFileSync(database, "utf8")]).toEqual([["appproxy.db"], "the present data"]);
});

test("a key file that Windows saved as UTF-16 works", async () => {
  const saved = scratchFile(Buffer.from(`\ufeff${identity}\r\n`, "utf16le"));
  expect((await commandsFor(scratchDir()).run("restore", backup, "--identity", saved)).code).toBe(0);
});

test("a backup is of one moment, though another program writes all the while", async () => {
  using writer = new Database(proxy.database);
  writer.run("PRAGMA busy_timeout = 5000; PRAGMA wal_autocheckpoint = 5; PRAGMA synchronous = OFF");
  writer.run("CREATE TABLE ballast (round, filling)");
  for (let row = 0; row < 1000; row++) writer.run("INSERT INTO ballast VALUES (0, randomblob(3000))");
  const file = join(scratchDir(), "busy.age");
  const made = proxy.json("backup", file);
  while (!(await Promise.race([made, Bun.sleep(20)]))) writer.run("UPDATE ballast SET round = round + 1");
  writer.run("DROP TABLE ballast");

  const { json, database } = commandsFor(scratchDir());
  await json("restore", file, "--identity", keyFile);
  using restored = new Database(database);
  expect(restored.query("SELECT count(*), count(DISTINCT round) FROM ballast").values()).toEqual([[1000, 1]]);
});

test("the drill: the machine is lost, the backup is restored on an empty one, and an old token refreshes", async () => {
  await proxy.stop();
  rmSync(proxy.data, { recursive: true });
  await proxy.json("restore", backup, "--identity", keyFile);
  await proxy.start();
  const refreshed = await app.refresh(tokens.refresh_token);
  expect((await app.userInfo(refreshed.body.access_token)).body.sub).toBe(tokens.claims.sub);
  expect((await app.signIn(school)).claims.sub).toBe(tokens.claims.sub);
  expect((await proxy.json("backup", join(scratchDir(), "next"))).encrypted).toBe(true);
});

test("the key is replaced only on request and only at the command line, and outlives a restore", async () => {
  expectFailure(await proxy.run("backup-key"), "--replace");
  expectFailure(await proxy.run("backup-key", "--replace", "--output", keyFile), "Name a new file");
  expect(readFileSync(keyFile, "utf8")).toContain(identity);
  const newer = join(scratchDir(), "newer.txt");
  const { recipient } = await proxy.json("backup-key", "--replace", "--output", newer);
  expect(statSync(newer).mode & 0o777).toBe(0o600);
  expect((await (await adminApi(proxy))("PATCH", "/settings", { backup_key: recipient })).status).toBe(400);
  await proxy.stop();
  await proxy.json("restore", backup, "--identity", keyFile, "--force");
  const { file } = await proxy.json("backup", join(scratchDir(), "newer.age"));
  expectFailure(await commandsFor(scratchDir()).run("restore", file, "--identity", keyFile), "does not open");
  await commandsFor(scratchDir()).json("restore", file, "--identity", newer);

  await proxy.json("backup-key", "--remove");
  expect((await proxy.json("backup", join(scratchDir(), "plain.db"))).encrypted).toBe(false);
});
