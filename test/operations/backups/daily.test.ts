import { afterEach, beforeEach, expect, test } from "bun:test";
import {
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { quickFindings } from "../../../src/operations/health/doctor";
import { DAY, HOUR, MINUTE } from "../../../src/time";
import { commandsFor } from "../../support/binary";
import { adminApi, enterConsole } from "../../support/console";
import { rowsOf } from "../../support/database";
import { startProxyWithClock } from "../../support/proxy";
import { expectFailure } from "../../support/refusal";
import { School } from "../../support/school";
import { scratchDir, scratchFile } from "../../support/scratch";

let proxy, folder;

beforeEach(async () => {
  [proxy, folder] = [await startProxyWithClock(), join(scratchDir(), "säkerhets kopior")];
});
afterEach(() => proxy.stop());

const files = () => readdirSync(folder).sort();
const finding = () => quickFindings(proxy.context).find(({ check }) => check === "backups");

async function pass(time) {
  proxy.advance(time);
  await proxy.runTasks();
}

/** The command makes the first backup, unless the running server gets there before it. */
async function startBackups() {
  await proxy.json("config", "set", "backup_dir", folder);
  await pass(0);
}

test("the first backup is made as soon as the folder is set, is private, and can be restored", async () => {
  const app = await proxy.addApp();
  const restored = commandsFor(scratchDir());
  await restored.json("restore", (await proxy.json("backup", join(scratchDir(), "by-hand.db"))).file);
  expect((await restored.run("config", "set", "backup_dir", folder)).stdout).toContain(`Wrote ${folder}`);
  const file = join(folder, files()[0]);
  expect([folder, file].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  await restored.json("restore", file, "--force");
  expect((await restored.json("client", "show", app.id)).name).toBe("Test app");
});

test("one is made each day, and only the server's own are deleted after backup_days", async () => {
  await proxy.json("config", "set", "backup_days", "2");
  await startBackups();
  const [first] = files();
  const others = ["notes.txt", `${first}.copy`, first.replace(/-\w+\.db$/, "-00000000.db")];
  for (const name of others) copyFileSync(join(folder, first), join(folder, name));
  const own = () => files().filter((name) => !others.includes(name));
  await pass(23 * HOUR);
  expect(own()).toEqual([first]);
  await pass(HOUR);
  const [, second] = own();
  await pass(DAY);
  expect(own()).toEqual([second, expect.any(String)]);
  expect(files()).toHaveLength(5);
  expect(finding()).toMatchObject({ level: "ok", message: expect.stringContaining(folder) });
});

test("the last few outlive a clock that jumps a year ahead, and what it dated goes in time", async () => {
  await proxy.json("config", "set", "backup_days", "6");
  await startBackups();
  for (let day = 0; day < 5; day++) await pass(DAY);
  const before = files();
  await pass(365 * DAY);
  const ahead = files().at(-1);
  expect(files()).toEqual([...before.slice(-4), ahead]);
  await pass(-364 * DAY);
  expect(files()).toEqual([...before.slice(-4), expect.any(String), ahead]);
  for (let day = 0; day < 2; day++) await pass(DAY);
  expect(files()).toHaveLength(6);
  expect(files()).not.toContain(ahead);
});

test("a restored server deletes none of the original's backups until it is told to", async () => {
  await proxy.json("config", "set", "backup_days", "1");
  await startBackups();
  const [original] = files();
  const underWay = `${original}.1.unfinished`;
  writeFileSync(join(folder, underWay), "the original is writing this");
  const trial = await startProxyWithClock({
    async makeFolder() {
      const commands = commandsFor(scratchDir());
      await commands.json("restore", join(folder, original));
      return commands;
    },
  });
  const trialFinding = () => quickFindings(trial.context).find(({ check }) => check === "backups");
  try {
    for (let day = 0; day < 3; day++) {
      trial.advance(DAY);
      await trial.runTasks();
    }
    expect(files()).toEqual([original, underWay, expect.stringContaining("-restored-")]);
    expect(trialFinding()).toMatchObject({
      level: "warning",
      message: expect.stringContaining(original),
      fix: expect.stringContaining("appproxy doctor --resume-pruning"),
    });

    await trial.run("doctor", "--resume-pruning");
    trial.advance(DAY);
    await trial.runTasks();
    expect(files()).toEqual([expect.stringMatching(/Z-\w{8}\.db$/)]);
    expect(files()).not.toContain(original);
    expect(trialFinding().level).toBe("ok");
  } finally {
    await trial.stop();
  }
});

test("with a key, daily backups are encrypted, and so are the earlier ones", async () => {
  await startBackups();
  await pass(2 * HOUR);
  const [earlier] = files();
  const keyFile = scratchFile((await proxy.run("backup-key")).stdout);
  await pass(0);
  expect(files()).toEqual([`${earlier}.age`, expect.stringMatching(/\.db\.age$/)]);
  for (const name of files()) {
    const { json, data } = commandsFor(scratchDir());
    await json("restore", join(folder, name), "--identity", keyFile);
    expect((await json("backup", join(data, "next"))).encrypted).toBe(true);
  }
  expect(finding().message).toContain(", encrypted.");
});

test("an erased pupil is in no backup once backup_days have passed", async () => {
  const [school, app] = await Promise.all([proxy.addSchool(await School.create()), proxy.addWebApp()]);
  await app.signIn(school);
  const [{ person }] = rowsOf(proxy, "sessions");
  const isInBackups = () => files().some((name) => readFileSync(join(folder, name)).includes(person));
  await proxy.json("config", "set", "backup_days", "2");
  await startBackups();
  await proxy.json("user", "erase", "asa@ekskolan.example");
  await pass(DAY);
  expect(isInBackups()).toBe(true);
  await pass(DAY);
  expect(isInBackups()).toBe(false);
});

test("a folder that fails is a finding with the cause, and is tried again until it works", async () => {
  await startBackups();
  renameSync(folder, `${folder}.away`);
  writeFileSync(folder, "in the way");
  await pass(DAY);
  expect(finding()).toMatchObject({
    level: "warning",
    message: expect.stringMatching(/fails. Cannot keep backups in .* made 24 hours ago/),
    fix: expect.stringContaining("config set backup_dir"),
  });
  rmSync(folder);
  renameSync(`${folder}.away`, folder);
  await pass(MINUTE);
  expect([finding().level, files().length]).toEqual(["ok", 2]);
});

test("only the command line sets the folder, and only to one that can be used", async () => {
  const [api, desk] = await Promise.all([adminApi(proxy), enterConsole(proxy)]);
  expect(await api("PATCH", "/settings", { backup_dir: folder })).toMatchObject({
    status: 400,
    body: { message: expect.stringContaining("only be set on the server") },
  });
  await desk.submit("/settings", { backup_dir: folder });
  expectFailure(await proxy.run("config", "set", "backup_dir", scratchFile("")), "must be a folder");
  expectFailure(await proxy.run("config", "set", "backup_dir", "s3://bucket"), "Mount other storage");
  for (const path of ["D:\\backup", "d:/backup", "\\\\server\\share"]) {
    expectFailure(await proxy.run("config", "set", "backup_dir", path), "is a Windows path");
  }
  expect((await api("GET", "/settings")).body.backup_dir).toBe("");

  expect((await desk.submit("/settings?tab=backups", { backup_days: "30" })).text).toContain(
    "Daily backups are off",
  );
  expect((await api("GET", "/settings")).body.backup_days).toBe(30);
});

test("a server without backups is told so after its first week", async () => {
  expect(finding()).toMatchObject({ level: "ok", off: true });
  expect((await proxy.run("doctor")).stdout).toMatch(/^off +Daily backups are off/m);
  await pass(8 * DAY);
  expect(finding()).toMatchObject({ level: "warning", off: false, action: { ask: ["backup_dir"] } });
});
