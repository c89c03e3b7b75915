import { Database } from "bun:sqlite";
import { beforeAll, describe, expect, test } from "bun:test";
import { chownSync, cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { copyDatabase, MIGRATIONS, migrate } from "../../src/db/migrations";
import { commandsFor } from "../support/binary";
import { scratchDir } from "../support/scratch";

const DRIZZLE = join(import.meta.dir, "../../drizzle");

test("every migration file is embedded, in order", () => {
  const files = readdirSync(DRIZZLE)
    .filter((name) => name.endsWith(".sql"))
    .sort();
  expect(MIGRATIONS).toEqual(files.map((name) => readFileSync(join(DRIZZLE, name), "utf8")));
});

describe("a database", () => {
  const original = commandsFor(scratchDir());
  beforeAll(() => original.json("init", "--url", "https://login.example"));

  function copy() {
    const commands = commandsFor(scratchDir());
    cpSync(original.data, commands.data, { recursive: true });
    return commands;
  }

  const versionOf = (sqlite) => sqlite.query("PRAGMA user_version").get().user_version;

  test.if(process.geteuid?.() === 0)(
    "that root copies belongs to the owner of the folder that it goes to",
    () => {
      const [{ data, database }, service] = [copy(), scratchDir()];
      chownSync(data, 1000, 1000);
      chownSync(service, 999, 999);
      using sqlite = new Database(database);
      copyDatabase(sqlite, join(service, "appproxy.db"));
      expect(statSync(join(service, "appproxy.db"))).toMatchObject({ uid: 999, gid: 999 });
    },
  );

  test("from a newer version is refused, and left untouched", async () => {
    const { run, database } = copy();
    const sqlite = new Database(database);
    sqlite.run(`PRAGMA user_version = ${MIGRATIONS.length + 1}`);
    sqlite.close();
    const before = readFileSync(database);
    expect(await run("serve")).toMatchObject({ code: 1, stderr: expect.stringContaining("newer AppProxy") });
    expect(readFileSync(database)).toEqual(before);
  });

  test("stays as it was when a migration fails halfway", () => {
    using sqlite = new Database(copy().database);
    const failing = "DELETE FROM key_pairs;--> statement-breakpoint\nALTER TABLE missing ADD colour text";
    expect(() => migrate(sqlite, 1234, [...MIGRATIONS, failing])).toThrow("no such table");
    expect(versionOf(sqlite)).toBe(MIGRATIONS.length);
    expect(sqlite.query("SELECT count(*) AS keys FROM key_pairs").get().keys).toBe(2);
  });
});

describe("a database in an older format", () => {
  function older() {
    const commands = commandsFor(scratchDir());
    const sqlite = new Database(commands.database);
    migrate(sqlite, 1234, MIGRATIONS.slice(0, 2));
    sqlite.run("PRAGMA journal_mode = WAL");
    sqlite.run("INSERT INTO settings VALUES ('url', 'https://login.example'), ('entity_id', 'urn:old')");
    return { ...commands, sqlite };
  }

  const formatOf = (file) => {
    using sqlite = new Database(file, { readonly: true });
    return sqlite.query("PRAGMA user_version").get().user_version;
  };

  test("is not migrated while another program has it open, even an idle one", async () => {
    const { run, json, sqlite, data, database } = older();
    expect(await run("client", "list")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Stop the older"),
    });
    expect(formatOf(database)).toBe(2);
    expect(readdirSync(data).join()).not.toContain("backup");
    sqlite.close();
    await json("client", "list");
    expect(formatOf(database)).toBe(MIGRATIONS.length);
  });

  test("is copied and migrated once, by one of several commands that start together", async () => {
    const { json, sqlite, data } = older();
    sqlite.close();
    const abandoned = `appproxy.db.format-2.1.backup.${Bun.spawnSync(["true"]).pid}.unfinished`;
    writeFileSync(join(data, abandoned), "half");
    await Promise.all([1, 2, 3].map(() => json("client", "list")));
    const copies = readdirSync(data).filter((name) => name.includes("backup"));
    expect(copies).toEqual([expect.stringMatching(/^appproxy\.db\.format-2\.\d+\.backup$/)]);
    const copy = join(data, copies[0]);
    expect([formatOf(copy), statSync(copy).mode & 0o777]).toEqual([2, 0o600]);
  });
});
