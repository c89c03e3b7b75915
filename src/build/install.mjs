// Runs under Node, before Bun exists: installs the locked packages when they are missing or out of date.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const isCurrent = changedAt("node_modules/.package-lock.json") >= changedAt("package-lock.json");
// After an install without scripts, Bun's package holds only a placeholder.
const hasBun = spawnSync("node_modules/bun/bin/bun.exe", ["--version"]).status === 0;

if (!isCurrent || !hasBun) {
  const install = spawnSync("npm ci --include=dev --loglevel=warn", { stdio: "inherit", shell: true });
  process.exit(install.status ?? 1);
}
