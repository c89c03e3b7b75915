import { existsSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dir, "../..");

export interface Platform {
  target: Bun.Build.CompileTarget;
  /** The Bun executable of that platform. */
  executablePath: string;
}

/** Ends in "-dirty" if files have been changed since. A package inside another project has no commit. */
function commit(): string | null {
  if (!existsSync(join(root, ".git")) || !Bun.which("git")) return null;
  const described = Bun.spawnSync(["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"], {
    cwd: root,
  });
  return described.success ? described.stdout.toString().trim() : null;
}

export async function compile(outfile: string, platform?: Platform): Promise<void> {
  await Bun.build({
    entrypoints: [join(root, "src/main.ts")],
    format: "esm",
    // Each command then loads only its own modules, already parsed.
    splitting: true,
    bytecode: true,
    minify: { whitespace: true, syntax: true },
    define: { "process.env.NODE_ENV": '"production"', BUILT_FROM: JSON.stringify(commit()) },
    // Files in the working directory must not reconfigure the server.
    compile: { outfile, autoloadBunfig: false, autoloadDotenv: false, ...platform },
  });
}
