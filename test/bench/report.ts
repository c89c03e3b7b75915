import { cpus, release, totalmem, type } from "node:os";
import { version } from "../../package.json";
import { VERSIONS } from "./peers";

const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export const figure = (number, unit) => [THREE_DIGITS.format(number), unit].join(" ").trim();

export const atLeast = (bound) => ({ words: "at least", bound, holds: (value) => value >= bound });
export const atMost = (bound) => ({ words: "at most", bound, holds: (value) => value <= bound });
export const under = (bound) => ({ words: "under", bound, holds: (value) => value < bound });

/** A row whose target is for the ratio of our figure to the other. */
export const compared = (work, unit, ours, other, theirs, target) => ({
  cells: [work, figure(ours, unit), `${other}: ${figure(theirs, unit)}`, figure(ours / theirs, "×")],
  target: `${target.words} ${figure(target.bound, "×")}`,
  holds: target.holds(ours / theirs),
});

/** A row whose target is for the figure itself. */
export const bounded = (work, unit, ours, target) => ({
  cells: [work, figure(ours, unit), "", ""],
  target: `${target.words} ${figure(target.bound, unit)}`,
  holds: target.holds(ours),
});

/** Lines for below the table, with what explains its figures. */
const notes = [];

export const note = (text) => notes.push(text);

function machine() {
  const xmlsec = Bun.which("xmlsec1") && Bun.spawnSync(["xmlsec1", "--version"]).stdout.toString().trim();
  const peers = Object.entries(VERSIONS).map((pair) => pair.join(" "));
  return [
    `Machine: ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, ${type()} ${release()}.`,
    `Versions: ${[`AppProxy ${version} on Bun ${Bun.version}`, ...peers, xmlsec].filter(Boolean).join(", ")}.`,
  ];
}

export function report(rows) {
  const table = [
    ["Work", "AppProxy", "Compared with", "Ratio", "Target", "Holds"],
    Array(6).fill("---"),
    ...rows.map(({ cells, target, holds }) => [...cells, target, holds ? "yes" : "**no**"]),
  ];
  const lines = table.map((cells) => `| ${cells.join(" | ")} |`);
  return [...lines, "", ...[...notes, ...machine()].map((line) => `- ${line}`)].join("\n");
}
