import { join } from "node:path";
import { compile } from "./compile";

await compile(join(import.meta.dir, "../../dist/appproxy"));
console.log("Built dist/appproxy");
