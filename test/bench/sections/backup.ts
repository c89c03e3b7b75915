import { Database } from "bun:sqlite";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { BINARY, launch } from "../../support/binary";
import { scratchDir } from "../../support/scratch";
import { check, percentile } from "../load";
import { peakMemory } from "../processes";
import { bounded, figure, note, under } from "../report";
import { setUpAppProxy } from "../servers";

const SIZE = 2 ** 30;

/** With copies of a real sign-in's event, each with its own person and a longer text. */
function grow(database) {
  using sqlite = new Database(database);
  sqlite.run("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -100000");
  while (statSync(database).size < SIZE) {
    sqlite.run(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 20000)
      INSERT INTO events (at, kind, code, detail, client_id, idp, person)
      SELECT at, kind, code, hex(randomblob(400)), client_id, idp, hex(randomblob(22))
      FROM n, (SELECT * FROM events WHERE kind = 'sign_in' ORDER BY id LIMIT 1)`);
  }
}

export async function encryptedBackup(school) {
  const { proxy, app, serve } = await setUpAppProxy(school);
  const first = await serve();
  await app.signIn(school);
  await first.stop();
  await proxy.json("backup-key");
  const folder = scratchDir();
  try {
    grow(proxy.database);
    const server = await serve();
    const file = join(folder, "backup.age");
    const start = performance.now();
    const backup = launch([BINARY, "backup", file, "--data", proxy.data]);
    const latencies = [];
    let peak = 0;
    while (backup.process.exitCode === null && backup.process.signalCode === null) {
      const began = performance.now();
      check((await app.signIn(school)).claims.sub, "a sign-in during the backup");
      latencies.push(performance.now() - began);
      peak = Math.max(peak, peakMemory(backup.process.pid));
      await Bun.sleep(50);
    }
    check(backup.process.exitCode === 0 && statSync(file).size > SIZE, `the backup: ${backup.output}`);
    note(
      `The encrypted backup took ${figure((performance.now() - start) / 1000, "s")}. The slowest of ` +
        `${latencies.length} sign-ins meanwhile took ${figure(percentile(latencies, 1), "ms")}.`,
    );
    await server.stop();
    return [
      bounded("Encrypted backup of 1 GB, peak memory of the command and its worker", "MB", peak, under(200)),
    ];
  } finally {
    for (const path of [folder, proxy.data]) rmSync(path, { recursive: true });
  }
}
