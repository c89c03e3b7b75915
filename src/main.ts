import { WORKER_COMMAND, type WorkerKind } from "./jobs/protocol";

// Imported here and not above, so that each kind of process loads only its own code.
if (process.argv[2] === WORKER_COMMAND) {
  const { serveParent } = await import("./jobs/worker");
  await serveParent(process.argv[3] as WorkerKind);
} else {
  const { runCommandLine } = await import("./cli/program");
  await runCommandLine(process.argv);
}
