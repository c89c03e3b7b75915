import { join } from "node:path";
import { compile } from "./compile";

const outfile = process.argv[2] ?? join(import.meta.dir, "../../dist/appproxy");
await compile(outfile);
console.error(`Built ${outfile}`);
