#!/usr/bin/env node
// The `appproxy` command of an npm install. It compiles the executable on first use, so that the package
// needs no install script, and then runs it.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const suffix = process.platform === "win32" ? ".exe" : "";
const installed = join(root, "dist", `appproxy${suffix}`);

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Bun is in its platform's package until its own install script, if that may run, moves it. */
function findBun() {
  const bunPackage = createRequire(import.meta.url).resolve("bun/package.json");
  const system = process.platform === "win32" ? "windows" : process.platform;
  const processor = process.arch === "arm64" ? "aarch64" : process.arch;
  const unmoved = join(dirname(bunPackage), `../@oven/bun-${system}-${processor}/bin/bun${suffix}`);
  return existsSync(unmoved) ? unmoved : join(dirname(bunPackage), "bin/bun.exe");
}

function folderBesideInstall() {
  try {
    mkdirSync(dirname(installed), { recursive: true });
    return mkdtempSync(join(dirname(installed), "building-"));
  } catch {
    return undefined;
  }
}

/** Someone who may not write in the package gets a build that lasts for this run. */
function build() {
  const beside = folderBesideInstall();
  const folder = beside ?? mkdtempSync(join(tmpdir(), "appproxy-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  const draft = join(folder, `appproxy${suffix}`);
  const result = spawnSync(findBun(), [join(root, "src/build/build.ts"), draft], {
    cwd: folder,
    encoding: "utf8",
  });
  if (result.status !== 0) {
    fail(`Could not build AppProxy: ${result.error?.message ?? result.stderr}\nInstall the package again.`);
  }
  if (!beside) return draft;
  renameSync(draft, installed);
  return installed;
}

const program = spawn(existsSync(installed) ? installed : build(), process.argv.slice(2), {
  stdio: "inherit",
});
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => program.kill(signal));
program.on("exit", (code) => process.exit(code ?? 1));
