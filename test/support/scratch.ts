import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const SCRATCH_ROOT = mkdtempSync(join(tmpdir(), "appproxy-test-"));

let count = 0;

/** A new empty folder, deleted when the run ends. */
export function scratchDir() {
  const dir = join(SCRATCH_ROOT, String(++count));
  mkdirSync(dir, { mode: 0o700 });
  return dir;
}

export function scratchFile(content, name = "file.xml") {
  const file = join(scratchDir(), name);
  writeFileSync(file, content);
  return file;
}

export function freePort() {
  using probe = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  return probe.port;
}

/** Waits for a condition, and returns its value. */
export async function until(what, condition, patience = 20_000) {
  for (const deadline = Date.now() + patience; Date.now() < deadline; await Bun.sleep(25)) {
    const value = await Promise.try(condition).catch(() => undefined);
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}`);
}
