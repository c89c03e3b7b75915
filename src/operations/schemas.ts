// Shapes that several operations share. The admin API validates and documents with each folder's schemas, and
// the command line's --json prints the same shapes.

import { t } from "elysia";
import { text } from "../http/documentation";
import { flag } from "../http/schema";

export const confirmSubChange = t.Optional(flag("Needed for a change that gives people a new `sub`."));

export const Removed = t.Object({ message: text("What was removed, and what follows from it.") });
