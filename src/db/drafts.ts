// A copy of the database is written as a draft, and gets its name only when it is whole and on disk.
import { closeSync, fsyncSync, openSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { makePrivateFile } from "./private-files";

const DRAFT = /\.(\d+)\.unfinished(-journal|-wal|-shm)?$/;

/** In a container, a killed program may have had the id that this one has. */
const underWay = new Set<string>();

function isAnotherProcess(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Deletes what killed programs left of this file, and of files whose names begin with its name. */
export function removeAbandonedDrafts(file: string): void {
  try {
    for (const name of readdirSync(dirname(file))) {
      const path = resolve(dirname(file), name);
      const pid = name.startsWith(`${basename(file)}.`) && name.match(DRAFT)?.[1];
      const isOurs = [...underWay].some((draft) => path.startsWith(draft));
      if (pid && !isOurs && !isAnotherProcess(Number(pid))) rmSync(path);
    }
  } catch {
    // A folder that cannot be tidied may still serve.
  }
}

function flushToDisk(path: string, flags = "r+"): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** An empty file that only its owner can read. With `using`, it is deleted unless it was finished. */
export class Draft {
  readonly path: string;

  constructor(
    private readonly file: string,
    dataFolder: string,
  ) {
    this.path = resolve(`${file}.${process.pid}.unfinished`);
    removeAbandonedDrafts(file);
    makePrivateFile(this.path, dataFolder);
    underWay.add(this.path);
  }

  /** Replaces any file of that name, in one step. */
  finish(): void {
    flushToDisk(this.path);
    renameSync(this.path, this.file);
    try {
      flushToDisk(dirname(this.file), "r");
    } catch {
      // Windows and some network disks cannot flush a folder.
    }
  }

  [Symbol.dispose](): void {
    underWay.delete(this.path);
    for (const suffix of ["", "-journal", "-wal", "-shm"]) rmSync(this.path + suffix, { force: true });
  }
}
