import type { Fix } from "../fix";
import type { Source } from "./source-store";

/** Adding a school or a federation again is how its file, certificate or options are replaced. */
export const addAgain = (kind: Source["kind"]): Fix =>
  kind === "idp" ? { action: "add_school" } : { action: "add_federation", ask: ["cert"] };
