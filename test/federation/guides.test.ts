import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PRODUCTS } from "../../src/federation/products";

test.each(["google", "entra", "adfs"])(
  "the guide for %s names the same menus and fields as the console",
  (id) => {
    const guide = readFileSync(join(import.meta.dir, `../../docs/${id}.md`), "utf8").replace(/\s+/g, " ");
    const inGuide = [...guide.matchAll(/\*\*(.+?)\*\*/g)].map(([, name]) => name);
    const { advice, metadataAddress, fields } = PRODUCTS[id];
    const quoted = [...[...Object.values(advice), metadataAddress].join().matchAll(/“(.+?)”/g)];
    expect(new Set(inGuide)).toEqual(new Set([...quoted.map(([, name]) => name), ...Object.values(fields)]));
    for (const heading of ["Names", "Groups and roles", "Signing out"])
      expect(guide).toContain(`## ${heading}`);
  },
);
