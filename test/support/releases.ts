import { cpSync, existsSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { scratchDir } from "./scratch";

const ROOT = join(import.meta.dir, "../..");

async function buildIn(dir) {
  symlinkSync(join(ROOT, "node_modules"), join(dir, "node_modules"));
  await $`${process.execPath} src/build/build.ts`.cwd(dir).quiet();
  return join(dir, "dist/appproxy");
}

/** The commits of the released data formats. */
export const RELEASES = { 1: "6932751", 2: "b58cdd7" };

/** The executable of a commit in this repository's history. It is kept between runs. */
export async function buildRelease(commit) {
  const kept = join(ROOT, "node_modules/.cache/appproxy", `${commit}-bun-${Bun.version}`, "appproxy");
  if (existsSync(kept)) return kept;
  const dir = scratchDir();
  await $`git -C ${ROOT} archive ${commit} | tar -x -C ${dir}`;
  // Another test file may be doing the same.
  cpSync(await buildIn(dir), `${kept}.${process.pid}`);
  renameSync(`${kept}.${process.pid}`, kept);
  return kept;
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
