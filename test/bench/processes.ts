// What a process and all its descendants use, read from Linux's /proc.
import { readdirSync, readFileSync } from "node:fs";

const TICK = 10;

/** Empty once the process has gone. */
function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "latin1");
  } catch {
    return "";
  }
}

/** The fields of proc_pid_stat(5) from the third on. The second, the name, may hold spaces. */
function stat(pid) {
  const line = read(pid, "stat");
  return line.slice(line.lastIndexOf(")") + 2).split(" ");
}

export const isRunning = (pid) => !["", "Z"].includes(stat(pid)[0]);

export function descendantsOf(root) {
  const pids = readdirSync("/proc").map(Number).filter(Boolean);
  const children = Map.groupBy(pids, (pid) => Number(stat(pid)[1]));
  const below = (pid) => (children.get(pid) ?? []).flatMap((child) => [child, ...below(child)]);
  return below(root);
}

const sum = (numbers) => numbers.reduce((total, number) => total + Number(number), 0);
const overTree = (root, measure) => sum([root, ...descendantsOf(root)].map(measure));
const megabytes = (pid, field) => (read(pid, "status").match(`${field}:\\s*(\\d+)`)?.[1] ?? 0) / 1024;

/** Milliseconds, user and system. A child that has ended is counted in its parent's figures. */
export const cpuTime = (root) => overTree(root, (pid) => sum(stat(pid).slice(11, 15)) * TICK);

/** Resident MB. Pages that the processes share are counted once for each. */
export const memory = (root) => overTree(root, (pid) => megabytes(pid, "VmRSS"));

/** The sum of each living process's own highest resident MB. */
export const peakMemory = (root) => overTree(root, (pid) => megabytes(pid, "VmHWM"));
