// The running service, as systemd and its own ports show it.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { healthStatus } from "../server/ping";
import type { ServerOptions } from "../server/server";
import { MINUTE } from "../time";
import { EXECUTABLE, SERVICE, UNIT } from "./places";
import { attempt, execute, hasSystemd, textIn } from "./system";

const START_DEADLINE = MINUTE;

export type Condition = "serving" | "waiting for a certificate" | "down";

/** 0 unless it runs. */
function mainProcess(): number {
  return hasSystemd() ? Number(attempt("systemctl", "show", "-p", "MainPID", "--value", SERVICE).output) : 0;
}

export const isRunning = (): boolean => mainProcess() > 0;

/** The program that runs, even if someone has since copied a newer one over its file. */
export function runningExecutable(): string {
  const running = `/proc/${mainProcess()}/exe`;
  return existsSync(running) && textIn(join(running, "../cmdline"))?.startsWith(EXECUTABLE)
    ? running
    : EXECUTABLE;
}

export function dropIns(): string {
  const folder = `${UNIT}.d`;
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".conf")) : [];
  return names
    .sort()
    .map((name) => `\n${textIn(join(folder, name))}`)
    .join("");
}

export async function conditionOf({ host, port, tls, acme }: ServerOptions): Promise<Condition> {
  if (!isRunning()) return "down";
  if ((await healthStatus(tls || acme ? "https" : "http", host, port)) === 200) return "serving";
  const isWaiting = acme && (await healthStatus("http", host, acme.httpPort)) === 503;
  return isWaiting ? "waiting for a certificate" : "down";
}

export function stopService(): void {
  execute("systemctl", "daemon-reload");
  if (existsSync(UNIT)) execute("systemctl", "stop", SERVICE);
}

/** Starts it, now and at every boot, and waits until it answers or has ended. */
export async function startService(options: ServerOptions): Promise<Condition> {
  execute("systemctl", "enable", SERVICE);
  execute("systemctl", "start", SERVICE);
  const started = mainProcess();
  const giveUpAt = performance.now() + START_DEADLINE;
  while (started > 0 && mainProcess() === started && performance.now() < giveUpAt) {
    const condition = await conditionOf(options);
    if (condition !== "down") return condition;
    await Bun.sleep(100);
  }
  return "down";
}

export function logSince(time: number): string {
  attempt("journalctl", "--sync");
  const since = `@${(time / 1000).toFixed(3)}`;
  return attempt("journalctl", "--unit", SERVICE, "--since", since, "--lines", "20", "--output", "cat")
    .output;
}
