import { constants, setPriority } from "node:os";
import { join } from "node:path";
import type { Subprocess } from "bun";
import { Unavailable } from "../errors";
import { describeDuration, MINUTE, SECOND } from "../time";
import { type Call, type Reply, unpackError, WORKER_COMMAND, type WorkerKind } from "./protocol";

const IDLE_LIFE = MINUTE;
const MAX_WAIT = 30 * SECOND;

export interface LaneOptions {
  /** How many jobs may wait. */
  capacity: number;
  /** How long one job may run before its process is killed. */
  deadline: number;
  /** Yield the processor to everything else. */
  background?: boolean;
  onProgress?: (step: string) => void;
}

interface Job extends Call {
  queuedAt: number;
  resolve: (value: never) => void;
  reject: (error: Error) => void;
}

const thisProgram = (): string[] =>
  Bun.isStandaloneExecutable ? [process.execPath] : [process.execPath, join(import.meta.dir, "../main.ts")];

/**
 * A bounded queue in front of one worker process, which runs only while it is needed. A process, unlike a
 * thread, can always be killed, and gives all its memory back.
 */
export class Lane<Jobs extends Record<string, (...args: never[]) => unknown>> {
  private readonly waiting: Job[] = [];
  private running?: Job;
  private worker?: Subprocess;
  private ready = false;
  private timer?: Timer;

  constructor(
    private readonly kind: WorkerKind,
    private readonly options: LaneOptions,
  ) {}

  run<Name extends keyof Jobs & string>(name: Name, ...args: Parameters<Jobs[Name]>) {
    return new Promise<Awaited<ReturnType<Jobs[Name]>>>((resolve, reject) => {
      const queuedAt = performance.now();
      const longestWait = queuedAt - (this.waiting[0]?.queuedAt ?? queuedAt);
      if (this.waiting.length >= this.options.capacity || longestWait > MAX_WAIT) {
        throw new Unavailable("The server is overloaded: too many messages are waiting to be checked.");
      }
      this.start();
      this.waiting.push({ name, args, queuedAt, resolve, reject });
      this.advance();
    });
  }

  start(): void {
    if (this.worker) return;
    const worker: Subprocess = Bun.spawn([...thisProgram(), WORKER_COMMAND, this.kind], {
      stdio: ["ignore", "ignore", "inherit"],
      ipc: (reply: Reply) => worker === this.worker && this.receive(reply),
      onExit: () =>
        void (worker === this.worker && this.fail("The worker process ended, perhaps for lack of memory.")),
    });
    this.worker = worker;
    if (this.options.background) setPriority(worker.pid, constants.priority.PRIORITY_LOW);
  }

  stop(): void {
    for (const job of this.waiting.splice(0)) job.reject(new Unavailable("The server is stopping."));
    this.fail("The server is stopping.");
  }

  private receive(reply: Reply): void {
    if ("progress" in reply) {
      this.options.onProgress?.(reply.progress);
      return;
    }
    if ("ready" in reply) this.ready = true;
    else if ("error" in reply) this.running?.reject(unpackError(reply.error));
    else this.running?.resolve(reply.value as never);
    this.running = undefined;
    this.advance();
  }

  private advance(): void {
    if (this.running || !this.ready) return;
    this.running = this.waiting.shift();
    clearTimeout(this.timer);
    const limit = this.running ? this.options.deadline : IDLE_LIFE;
    this.timer = setTimeout(() => this.fail(`The work took more than ${describeDuration(limit)}.`), limit);
    if (this.running) this.worker?.send({ name: this.running.name, args: this.running.args } satisfies Call);
  }

  /** Ends the process and fails the job it had. The jobs that wait get a new process. */
  private fail(reason: string): void {
    // A process that never got ready costs a waiting job, so a lasting fault cannot loop for ever.
    (this.ready ? this.running : this.waiting.shift())?.reject(new Unavailable(reason));
    clearTimeout(this.timer);
    this.worker?.kill("SIGKILL");
    this.worker = this.running = undefined;
    this.ready = false;
    if (this.waiting.length > 0) this.start();
  }
}
