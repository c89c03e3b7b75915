import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { launch } from "./binary";

const PRIVATE_MOUNTS = ["unshare", "--map-root-user", "--mount"];

/** Mounts a disk in memory over a folder, with the files that it had, and runs the rest of the command. */
const ON_SMALL_DISK = [
  "sh",
  "-ec",
  'cd "$0"; mount -t tmpfs -o size=128m,mode=700 small "$0"; cp -R . "$0"; cd "$OLDPWD"; exec "$@"',
];

/** Some kernels and containers give a process no mounts of its own. */
export const hasSmallDisks =
  Boolean(Bun.which("unshare")) &&
  Bun.spawnSync([...PRIVATE_MOUNTS, "mount", "-t", "tmpfs", "small", import.meta.dir]).success;

/**
 * The server in a process of its own, with a clock that only the test moves. Where `hasSmallDisks`, the folder
 * `smallDisk` is a disk that only this process has, and that can be filled. `options` go to `startServer`.
 */
export async function startProxyApart({ data, port, url, smallDisk, clock, ...options }) {
  const program = join(import.meta.dir, "apart-server.ts");
  let answered;
  const running = launch(
    [
      ...(hasSmallDisks ? [...PRIVATE_MOUNTS, ...ON_SMALL_DISK, smallDisk] : []),
      ...[process.execPath, program, JSON.stringify({ data, port, ...options })],
    ],
    {
      ipc: () => answered.resolve(),
      onExit: () => answered.reject(new Error(`The server ended: ${running.output}`)),
    },
  );
  function runTasks(message) {
    answered = Promise.withResolvers();
    running.process.send({ now: clock(), ...message });
    return answered.promise;
  }
  await runTasks();

  const disk = `/proc/${running.process.pid}/root${smallDisk}`;
  return {
    url,
    port,
    now: clock,
    runTasks,
    restart: () => runTasks({ stop: true }).then(() => runTasks()),
    output: () => running.output,
    /** Where this process finds the small disk's files. */
    disk: hasSmallDisks ? disk : smallDisk,
    fillDisk() {
      try {
        writeFileSync(join(disk, "filler"), Buffer.alloc(128 * 1024 * 1024));
      } catch (error) {
        if (error.code !== "ENOSPC") throw error;
      }
    },
    emptyDisk: () => rmSync(join(disk, "filler")),
    [Symbol.asyncDispose]: () => running.stop("SIGKILL"),
  };
}
