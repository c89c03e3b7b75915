// Files from real products. Their licences and size keep them beside the checkout, not in it.
import { describe } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describeWith } from "./needs";

const FOLDER = join(import.meta.dir, "../../../shared/saml-samples");

export const samplePath = (file) => join(FOLDER, file);

function rowsOfSources() {
  const [names, ...rows] = readFileSync(samplePath("SOURCES.tsv"), "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split("\t"));
  return rows.map((cells) => Object.fromEntries(names.map((name, column) => [name, cells[column]])));
}

/** Gives `suite` the rows of SOURCES.tsv. Without the samples it says so and skips, also in CI. */
export function describeSamples(packages, name, suite) {
  if (existsSync(FOLDER)) return describeWith(packages, name, () => suite(rowsOfSources()));
  console.warn(`Skipped: "${name}" needs the sample files in ${FOLDER}`);
  describe.skip(name, () => suite([]));
}
