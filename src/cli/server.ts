import type { Command } from "commander";
import { DEFAULT_PORT } from "../server/flags";
import { print } from "./output";
import { repeatable } from "./run";
import { addInitCommand } from "./server/init";
import { addInstallCommands } from "./server/install";
import { port, stopOnSignal } from "./server/process";
import { addServeCommands } from "./server/serve";

export function addServerCommands(program: Command): void {
  program
    .command("demo")
    .description("try it out, with made-up schools and apps and throwaway data")
    .option("--port <n>", "the port on 127.0.0.1", port, DEFAULT_PORT)
    .option("--redirect-uri <uri>", "where a sign-in returns to your own app (repeatable)", repeatable)
    .action(async (options, command) => {
      const { startDemo } = await import("../demo/demo");
      const { instructions } = await import("../demo/instructions");
      const demo = await startDemo(options.port, options.redirectUri ?? []);
      stopOnSignal(demo.stop);
      print(command, demo.details, instructions);
    });
  addInstallCommands(program);
  addInitCommand(program);
  addServeCommands(program);
}
