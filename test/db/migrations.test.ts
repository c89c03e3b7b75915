import { Database } from "bun:sqlite";
import { beforeAll, describe, expect, test } from "bun:test";
import { cpSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { MIGRATIONS, migrate } from "../../src/db/migrations";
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

  test("from a newer version is refused, and left untouched", async () => {
    const { run, database } = copy();
    const sqlite = new Database(database);
    sqlite.run(`PRAGMA user_version = ${MIGRATIONS.length + 1}`);
    sqlite.close();
    const before = readFileSync(database);
    expect(await run("serve")).toMatchObject({ code: 1, stderr: expect.stringContaining("newer AppProxy") });
    expect(readFileSync(database)).toEqual(before);
  });

  test("is backed up before a migration, in a file that restore takes", async () => {
    const { database, data } = copy();
    using sqlite = new Database(database);
    migrate(sqlite, 1234, [...MIGRATIONS, "ALTER TABLE clients ADD colour text"]);
    expect(versionOf(sqlite)).toBe(MIGRATIONS.length + 1);

    const backup = join(data, `appproxy.db.format-${MIGRATIONS.length}.1234.backup`);
    expect(statSync(backup).mode & 0o777).toBe(0o600);
    const restored = commandsFor(scratchDir());
    await restored.json("restore", backup);
    expect(await restored.json("keys", "list")).toEqual(await original.json("keys", "list"));
  });

  test("stays as it was when a migration fails halfway", () => {
    using sqlite = new Database(copy().database);
    const failing = "DELETE FROM key_pairs;--> statement-breakpoint\nALTER TABLE missing ADD colour text";
    expect(() => migrate(sqlite, 1234, [...MIGRATIONS, failing])).toThrow("no such table");
    expect(versionOf(sqlite)).toBe(MIGRATIONS.length);
    expect(sqlite.query("SELECT count(*) AS keys FROM key_pairs").get().keys).toBe(2);
  });
});
