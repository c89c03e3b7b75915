import { statSync } from "node:fs";
import { setPriority } from "node:os";
import { join } from "node:path";
import type { Subprocess } from "bun";
import { messageOf, Unavailable } from "../errors";
import { describeDuration, MINUTE, SECOND } from "../time";
import { FairQueue } from "./fair-queue";
import { type Call, type ErrorClasses, type Reply, unpackError, WORKER_COMMAND } from "./protocol";

const IDLE_LIFE = MINUTE;
const START_DEADLINE = 20 * SECOND;
/** Less than the minute after which a browser or a reverse proxy gives up. */
const MAX_WAIT = 30 * SECOND;
const RUNNING_PROGRAM = "/proc/self/exe";
const WORKER_ENDED = "The worker process ended, perhaps for lack of memory.";

export interface LaneOptions {
  /** How many jobs may wait. */
  capacity: number;
  /** How long one job may run before its process is killed. */
  deadline: number;
  /** Let everything else have most of the processor. */
  background?: boolean;
  /** What its jobs throw, beside the errors that any job may. */
  errors?: ErrorClasses;
  onProgress?: (step: string) => void;
}

interface Job extends Call {
  queuedAt: number;
  resolve: (value: never) => void;
  reject: (error: Error) => void;
}

function thisProgram(): string[] {
  if (!Bun.isStandaloneExecutable) return [process.execPath, join(import.meta.dir, "../main.ts")];
  // After an upgrade has replaced the file, Linux can still start the version that is running.
  const [running, onDisk] = [RUNNING_PROGRAM, process.execPath].map(
    (file) => statSync(file, { throwIfNoEntry: false })?.ino,
  );
  return [running && running !== onDisk ? RUNNING_PROGRAM : process.execPath];
}

/** A third of an ordinary process's share. Less would leave a busy machine too little time to meet any deadline. */
const BACKGROUND_PRIORITY = 5;

function lowerPriority(pid: number): void {
  try {
    setPriority(pid, BACKGROUND_PRIORITY);
  } catch {
    // The process has ended, or a sandbox forbids it. The work is the same at any priority.
  }
}

const overloaded = () =>
  new Unavailable("The server is overloaded: too many messages are waiting to be checked.");

/**
 * A bounded queue in front of one worker process, which runs only while it is needed. A process, unlike a
 * thread, can always be killed, and gives all its memory back.
 */
export class Lane<Jobs extends Record<string, (...args: never[]) => unknown>> {
  private readonly waiting: FairQueue<Job>;
  private running?: Job;
  private worker?: Subprocess;
  private ready = false;
  private timer?: Timer;

  constructor(
    /** Tells main.ts which jobs to load. */
    private readonly kind: string,
    private readonly options: LaneOptions,
  ) {
    this.waiting = new FairQueue(options.capacity);
  }

  /** Senders take turns. */
  run<Name extends keyof Jobs & string>(sender: string, name: Name, ...args: Parameters<Jobs[Name]>) {
    return new Promise<Awaited<ReturnType<Jobs[Name]>>>((resolve, reject) => {
      this.waiting
        .add(sender, { name, args, queuedAt: performance.now(), resolve, reject })
        ?.reject(overloaded());
      this.start();
      this.advance();
    });
  }

  /** Never throws: if no process can be had, the jobs that wait are refused, and the next one tries again. */
  start(): void {
    if (this.worker) return;
    try {
      const worker: Subprocess = Bun.spawn([...thisProgram(), WORKER_COMMAND, this.kind], {
        stdio: ["ignore", "ignore", "inherit"],
        ipc: (reply: Reply) => worker === this.worker && this.receive(reply),
        onExit: () => void (worker === this.worker && this.fail(WORKER_ENDED)),
      });
      this.worker = worker;
      this.allow(START_DEADLINE);
      if (this.options.background) lowerPriority(worker.pid);
    } catch (error) {
      this.refuseWaiting(`Cannot start a worker process: ${messageOf(error)}`);
    }
  }

  stop(): void {
    this.refuseWaiting("The server is stopping.");
    this.fail("The server is stopping.");
  }

  private receive(reply: Reply): void {
    if ("progress" in reply) {
      this.options.onProgress?.(reply.progress);
      return;
    }
    if ("ready" in reply) this.ready = true;
    else if ("error" in reply) this.running?.reject(unpackError(reply.error, this.options.errors));
    else this.running?.resolve(reply.value as never);
    this.running = undefined;
    this.advance();
  }

  private advance(): void {
    const hasWaitedTooLong = (job?: Job) => job && performance.now() - job.queuedAt > MAX_WAIT;
    while (hasWaitedTooLong(this.waiting.peek())) this.waiting.take()?.reject(overloaded());
    if (this.running || !this.ready) return;

    this.running = this.waiting.take();
    this.allow(this.running ? this.options.deadline : IDLE_LIFE);
    try {
      if (this.running) {
        this.worker?.send({ name: this.running.name, args: this.running.args } satisfies Call);
      }
    } catch {
      this.fail(WORKER_ENDED);
    }
  }

  /** The process is ended unless it has answered, or been given work, by then. */
  private allow(time: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fail(`The work took more than ${describeDuration(time)}.`), time);
  }

  private refuseWaiting(reason: string): void {
    while (this.waiting.length > 0) this.waiting.take()?.reject(new Unavailable(reason));
  }

  /** Ends the process and fails the job it had. The jobs that wait get a new process. */
  private fail(reason: string): void {
    // A process that never got ready costs a waiting job, so a lasting fault cannot loop for ever.
    (this.ready ? this.running : this.waiting.take())?.reject(new Unavailable(reason));
    clearTimeout(this.timer);
    this.worker?.kill("SIGKILL");
    this.worker = this.running = undefined;
    this.ready = false;
    if (this.waiting.length > 0) this.start();
  }
}
