import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { scratchDir } from "./scratch";

const ROOT = join(import.meta.dir, "../..");

async function buildIn(dir) {
  symlinkSync(join(ROOT, "node_modules"), join(dir, "node_modules"));
  await $`${process.execPath} src/build/build.ts`.cwd(dir).quiet();
  return join(dir, "dist/appproxy");
}

/** The executable of a commit in this repository's history. */
export async function buildRelease(commit) {
  const dir = scratchDir();
  await $`git -C ${ROOT} archive ${commit} | tar -x -C ${dir}`;
  return buildIn(dir);
}

/** Today's executable, except that its server fails as it starts. */
export async function buildBrokenServer() {
  const dir = scratchDir();
  for (const name of ["package.json", "tsconfig.json", "src", "drizzle"]) {
    cpSync(join(ROOT, name), join(dir, name), { recursive: true });
  }
  await Bun.write(
    join(dir, "src/server/server.ts"),
    'export function startServer() { throw new Error("This release is broken"); }',
  );
  return buildIn(dir);
}
