import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { PAGES, proseOf, ROOT, textOf } from "./pages";

/** As GitHub names them. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/\]\(.*?\)/g, "")
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

function resolves(from, target) {
  const [path, anchor] = target.split("#");
  const file = path ? join(dirname(from), path) : from;
  return (
    existsSync(join(ROOT, file)) &&
    (anchor === undefined || anchorsOf(file).includes(decodeURIComponent(anchor)))
  );
}

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\(([^)\s]+)|<img [^>]*src="([^"]+)"|^\[[^\]]+\]: (\S+)/gm)]
    .map((match) => match.slice(1).find(Boolean))
    .filter((target) => !/^[a-z]+:/.test(target));

test.each(PAGES)("the links in %s lead to files and headings that exist", (page) => {
  expect(linksOf(page).filter((target) => !resolves(page, target))).toEqual([]);
});

test("each page is linked to from another", () => {
  const linked = PAGES.flatMap((page) =>
    linksOf(page).map((target) => join(dirname(page), target.split("#")[0])),
  );
  expect(PAGES.filter((page) => page !== "README.md" && !linked.includes(page))).toEqual([]);
});

test("the pages that the source names exist", () => {
  const mentions = [...new Bun.Glob("src/**/*").scanSync(ROOT)].flatMap((file) =>
    [...textOf(file).matchAll(/(?<![\w/])docs\/[\w-]+\.md(#[\w-]+)?/g)].map(([target]) => ({ file, target })),
  );
  expect(mentions.length).toBeGreaterThan(0);
  expect(mentions.filter(({ target }) => !resolves("README.md", target))).toEqual([]);
});

test("a link to a missing page or heading would be noticed", () => {
  const targets = ["demo.md#in-tests", "#people", "../README.md", "demo.md#in-test", "#none", "none.md"];
  expect(targets.map((target) => resolves("docs/demo.md", target))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
});
