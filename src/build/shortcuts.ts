import type { BunPlugin } from "bun";

/** Two ways of copying an object that take a third of the time of checking a SAML signature. */
const SHORTCUTS = [
  {
    // For every node that it visits, it builds a table of all XPath functions and then overwrites it.
    file: /node_modules[\\/]xpath[\\/]xpath\.js$/,
    slow: "assign(new XPathContext(), ",
    fast: "Object.assign(Object.create(XPathContext.prototype), ",
  },
  {
    // It lists every inherited DOM method too, only to skip them.
    file: /node_modules[\\/]@xmldom[\\/]xmldom[\\/]lib[\\/]dom\.js$/,
    slow: "for (var n in srcNode) {",
    fast: "for (var n of Object.keys(srcNode)) {",
  },
];

/** Each replacement makes the same copy as the library's own line. The build fails if that line has changed. */
export const shortcuts: BunPlugin = {
  name: "shortcuts",
  setup(build) {
    for (const { file, slow, fast } of SHORTCUTS) {
      build.onLoad({ filter: file }, async ({ path }) => {
        const source = await Bun.file(path).text();
        if (!source.includes(slow)) throw new Error(`${path} has changed. Review src/build/shortcuts.ts.`);
        return { contents: source.replaceAll(slow, fast), loader: "js" };
      });
    }
  },
};
