// APPPROXY_TEST_BACKUP_KILLS=200 gives a longer run.
import { Database } from "bun:sqlite";
import { beforeAll, expect, test } from "bun:test";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { BINARY, commandsFor } from "../../support/binary";
import { scratchDir, scratchFile } from "../../support/scratch";

const KILLS = Math.ceil(Number(process.env.APPPROXY_TEST_BACKUP_KILLS ?? 9) / 3);
const PATIENCE = 60_000 + KILLS * 10_000;
const ROWS = 4000;

const source = commandsFor(scratchDir());
let keyFile;

beforeAll(async () => {
  await source.json("init", "--url", "https://login.example");
  using sqlite = new Database(source.database);
  sqlite.run(`CREATE TABLE ballast AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${ROWS})
    SELECT 'in the clear ' || hex(randomblob(1000)) AS filling FROM n`);
});

const isDraft = (name) => name.includes(".unfinished");

/** Kills a command and its worker, at a random moment after it has begun to write in the folder. */
async function killWhileWriting(args, folder, longest) {
  const earlier = readdirSync(folder);
  const child = Bun.spawn([BINARY, ...args], { stdout: "ignore", stderr: "inherit", detached: true });
  const hasBegun = () => readdirSync(folder).some((name) => isDraft(name) && !earlier.includes(name));
  while (child.exitCode === null && !hasBegun()) await Bun.sleep(1);
  const began = performance.now();
  await Promise.race([child.exited, Bun.sleep(longest === undefined ? 30_000 : Math.random() * longest)]);
  if (child.exitCode === null) await Promise.try(() => process.kill(-child.pid, "SIGKILL")).catch(() => {});
  await child.exited;
  if (child.signalCode === null) expect(child.exitCode).toBe(0);
  return { wasKilled: child.signalCode !== null, took: performance.now() - began };
}

/** The first run is left to finish, which tells how long the work takes. */
async function killOften(args, folder, check) {
  let { took: longest } = await killWhileWriting(args, folder);
  await check();
  for (let kills = 0; kills < KILLS; ) {
    const { wasKilled, took } = await killWhileWriting(args, folder, longest);
    if (wasKilled) kills++;
    else longest = took;
    await check();
  }
}

function expectWhole(database) {
  using sqlite = new Database(database);
  expect(sqlite.query("PRAGMA integrity_check").values()).toEqual([["ok"]]);
  expect(sqlite.query("SELECT count(*) FROM ballast").values()).toEqual([[ROWS]]);
}

async function killBackups(checkFolder, ...restoreFlags) {
  const folder = scratchDir();
  const file = join(folder, "backup");
  await killOften(["backup", file, "--data", source.data], folder, async () => {
    checkFolder(folder);
    for (const name of readdirSync(folder).filter((name) => !isDraft(name))) {
      const { json, data, database } = commandsFor(scratchDir());
      await json("restore", join(folder, name), ...restoreFlags);
      expectWhole(database);
      for (const path of [data, file]) rmSync(path, { recursive: true });
    }
    expectWhole(source.database);
  });
}

test("a backup that is killed is whole or absent", () => killBackups(() => {}), PATIENCE);

test(
  "an encrypted backup that is killed leaves no copy in the clear",
  async () => {
    keyFile = scratchFile((await source.run("backup-key")).stdout);
    await killBackups(
      (folder) => {
        for (const name of readdirSync(folder)) {
          expect(readFileSync(join(folder, name)).includes("in the clear")).toBe(false);
        }
        expect(readdirSync(source.data).filter((name) => !/^appproxy\.db(-wal|-shm)?$/.test(name))).toEqual(
          [],
        );
      },
      "--identity",
      keyFile,
    );
  },
  PATIENCE,
);

test(
  "a restore that is killed leaves the old data or the new, and the next command removes its draft",
  async () => {
    const { file } = await source.json("backup", join(scratchDir(), "backup.age"));
    const { data, database, json } = source;
    await killOften(["restore", file, "--identity", keyFile, "--force", "--data", data], data, async () => {
      await json("client", "list");
      expect(readdirSync(data).filter(isDraft)).toEqual([]);
      expectWhole(database);
      for (const name of readdirSync(data).filter((name) => /\.replaced\.\d+$/.test(name))) {
        expectWhole(join(data, name));
        rmSync(join(data, name));
      }
    });
  },
  PATIENCE,
);
