// Keeps the drawing in docs/architecture.md true. Type imports count too.
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";

const ROOT = join(import.meta.dir, "..");
const read = (path) => readFileSync(join(ROOT, path), "utf8");

/** Top row first. In the drawing, two or more spaces end a row's names. */
const ROWS = read("docs/architecture.md")
  .match(/```layers\n(.*?)```/s)[1]
  .trimEnd()
  .split("\n")
  .map((line) => line.split(/ {2,}/)[0].split(" "));

const rowOf = (name) => ROWS.findIndex((row) => row.includes(name));

/** Pairs of [importer, imported], each as the parts of its path below src. */
const IMPORTS = [...new Bun.Glob("**/*.{ts,tsx}").scanSync(join(ROOT, "src"))]
  .filter((file) => !file.endsWith(".d.ts"))
  .flatMap((file) =>
    [...read(`src/${file}`).matchAll(/(?:from |import ?\(?)"(\.[^"]*)"/g)]
      .map(([, target]) => posix.join(posix.dirname(file), target))
      .filter((target) => !target.startsWith(".."))
      .map((target) => [file, target].map((path) => path.replace(/\.tsx?$/, "").split("/"))),
  );

const describeImport = (paths) => paths.map((parts) => parts.join("/")).join(" imports ");

test("the drawing has every folder and file at the top of src, and nothing else", () => {
  const present = new Set(IMPORTS.flat().map(([top]) => top));
  expect(ROWS.flat().sort()).toEqual([...present].sort());
});

test("a folder imports only from rows below its own", () => {
  const upward = IMPORTS.filter(([[from], [to]]) => from !== to && rowOf(to) <= rowOf(from));
  expect(upward.map(describeImport)).toEqual([]);
});

test("oidc knows nothing of how schools are reached", () => {
  const knowing = IMPORTS.filter(([[from], [to]]) => from === "oidc" && ["saml", "federation"].includes(to));
  expect(knowing.map(describeImport)).toEqual([]);
});

test("no file or folder, at any depth, is in a circle of imports", () => {
  // Between two folders, an import counts at the depth where their paths part. A file beside folders counts alone.
  const edges = new Map();
  for (const [from, to] of IMPORTS) {
    const depth = from.findIndex((part, index) => part !== to[index]);
    if (depth < 0) continue;
    const [start, end] = [from, to].map(
      (parts) => parts.slice(0, depth + 1).join("/") + (parts[depth + 1] ? "/" : ""),
    );
    edges.set(start, (edges.get(start) ?? new Set()).add(end));
  }
  const wayBack = (home, at, seen = new Set()) => {
    for (const next of edges.get(at) ?? []) {
      if (next === home) return [at, home];
      const rest = !seen.has(next) && wayBack(home, next, seen.add(next));
      if (rest) return [at, ...rest];
    }
  };
  const names = [...edges.keys()];
  expect(names.filter((name) => name.endsWith("/")).length).toBeGreaterThan(20);
  expect(names.flatMap((name) => wayBack(name, name)?.join(" → ") ?? [])).toEqual([]);
});
