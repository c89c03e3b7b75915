// package.json runs this as "prebuild" and leaves "build" empty. Given a build script, npm installs a git
// URL by first installing its clone, and with --global that overwrites the very install it is making.
import { join } from "node:path";
import { compile } from "./compile";

const outfile = process.argv[2] ?? join(import.meta.dir, "../../dist/appproxy");
await compile(outfile);
console.error(`Built ${outfile}`);
