import { version } from "../../package.json";
import { MIGRATIONS } from "../db/migrations";

/** Set by build/compile.ts. Null if the source came without its git history. */
declare const BUILT_FROM: string | null | undefined;

export function versionText(argv: string[]): string {
  if (!argv.includes("--json")) return version;
  const commit = typeof BUILT_FROM === "string" ? BUILT_FROM : null;
  return JSON.stringify({ version, commit, data_format: MIGRATIONS.length }, null, 2);
}
