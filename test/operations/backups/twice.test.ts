import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { commandsFor } from "../../support/binary";
import { rowsOf } from "../../support/database";
import { scratchDir } from "../../support/scratch";

function signInWith(server, passkey) {
  using sqlite = new Database(server.database);
  sqlite.run(
    "REPLACE INTO admins (id, name, role, realm, person, passkeys, created_at, signed_in_at) " +
      "VALUES ('a', 'Lena', 'admin', 'urn:school', 'p', ?, 1, ?)",
    [JSON.stringify([{ id: passkey }]), Date.now()],
  );
}

test("restoring too old a backup first does not bring its passkey and its backup key into the right one", async () => {
  const [server, folder] = [commandsFor(scratchDir()), scratchDir()];
  await server.json("init", "--url", "https://login.example");
  async function backUpWith(name) {
    const [file, key] = [join(folder, `${name}.age`), join(folder, `${name}.txt`)];
    signInWith(server, name);
    const { recipient } = await server.json("backup-key", "--replace", "--output", key);
    await server.json("backup", file);
    return { recipient, restore: () => server.json("restore", file, "--identity", key, "--force") };
  }
  const [lost, present] = [await backUpWith("lost"), await backUpWith("present")];
  const held = () => [
    JSON.parse(rowsOf(server, "admins")[0].passkeys)[0].id,
    rowsOf(server, "backup_state")[0].recipient,
  ];

  rmSync(server.data, { recursive: true });
  await lost.restore();
  await present.restore();
  expect(held()).toEqual(["present", present.recipient]);

  // What the older one is told by newer data still counts afterwards.
  const newest = await backUpWith("newest");
  await lost.restore();
  await present.restore();
  expect(held()).toEqual(["newest", newest.recipient]);
});
