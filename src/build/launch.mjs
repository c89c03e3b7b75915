#!/usr/bin/env node
// The `appproxy` command of an npm install. It compiles the executable on first use, so that the package
// needs no install script, and then runs it.
import { spawn, spawnSync } from "node:child_process";
import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { createRequire } from "node:module";
import { homedir, tmpdir } from "node:os";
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

/** For someone who may not write in the package. The name changes whenever the package is installed again. */
function inOwnCache() {
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "appproxy");
  const { ino, ctimeMs } = statSync(join(root, "package.json"));
  return join(folder, `appproxy-${ino}-${Math.round(ctimeMs)}${suffix}`);
}

function mayWriteBeside(executable) {
  try {
    mkdirSync(dirname(executable), { recursive: true });
    accessSync(dirname(executable), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Keeps it in the first place that can be written. With none, the build lasts for this run. */
function build(places) {
  const place = places.find(mayWriteBeside);
  const folder = mkdtempSync(join(place ? dirname(place) : tmpdir(), "appproxy-building-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  const draft = join(folder, `appproxy${suffix}`);
  const result = spawnSync(findBun(), [join(root, "src/build/build.ts"), draft], {
    cwd: folder,
    encoding: "utf8",
  });
  if (result.status !== 0) {
    fail(`Could not build AppProxy: ${result.error?.message ?? result.stderr}\nInstall the package again.`);
  }
  if (!place) return draft;
  // Root's umask must not keep other users out.
  if (place === installed) for (const path of [draft, dirname(place)]) chmodSync(path, 0o755);
  renameSync(draft, place);
  return place;
}

function findOrBuild() {
  if (existsSync(installed)) return installed;
  const cached = inOwnCache();
  return existsSync(cached) ? cached : build([installed, cached]);
}

const program = spawn(findOrBuild(), process.argv.slice(2), { stdio: "inherit" });
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => program.kill(signal));
program.on("exit", (code) => process.exit(code ?? 1));
