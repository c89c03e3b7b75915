import type { Command } from "commander";
import { addDemoCommand } from "./demo";
import { addInitCommand } from "./server/init";
import { addInstallCommands } from "./server/install";
import { addServeCommands } from "./server/serve";

export function addServerCommands(program: Command): void {
  addDemoCommand(program);
  addInstallCommands(program);
  addInitCommand(program);
  addServeCommands(program);
}
