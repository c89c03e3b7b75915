import { join } from "node:path";
import { scratchDir } from "./scratch";

export const BINARY = process.env.APPPROXY_TEST_BINARY ?? join(import.meta.dir, "../../dist/appproxy");

/** Runs the compiled program to its end. */
export async function appproxy(args, { binary = BINARY, ...options } = {}) {
  const child = Bun.spawn([binary, ...args], { stdout: "pipe", stderr: "pipe", ...options });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { stdout, stderr, code };
}

/** The commands, on one data folder. */
export function commandsFor(data, binary) {
  const run = (...args) => appproxy([...args, "--data", data], { binary });
  return {
    data,
    database: join(data, "appproxy.db"),
    /** Gives { stdout, stderr, code }. */
    run,
    /** Gives the JSON result, and throws if the command fails. */
    async json(...args) {
      const { stdout, stderr, code } = await run(...args, "--json");
      if (code !== 0) throw new Error(`appproxy ${args.join(" ")} failed: ${stderr}${stdout}`);
      return JSON.parse(stdout);
    },
  };
}

/** Starts a command that keeps running, and collects what it prints. */
export function launch(command, options = {}) {
  const child = Bun.spawn(command, { stdout: "pipe", stderr: "pipe", ...options });
  const running = {
    process: child,
    output: "",
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      await Promise.all([child.exited, ...(signal === "SIGKILL" ? [] : [collected])]);
      return child.exitCode;
    },
  };
  const collect = async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) running.output += text;
  };
  const collected = Promise.all([collect(child.stdout), collect(child.stderr)]);
  return running;
}

/** The commands, on a data folder that is not yet made. */
export const newFolder = () => commandsFor(join(scratchDir(), "data"));
