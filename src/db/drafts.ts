// A copy of the database is written as a draft, and gets its name only when it is whole and on disk.
import { closeSync, fsyncSync, openSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { makePrivateFile } from "./private-files";

const DRAFT = /\.(\d+)\.unfinished(-journal|-wal|-shm)?$/;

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
      const pid = name.startsWith(`${basename(file)}.`) && name.match(DRAFT)?.[1];
      if (pid && !isAnotherProcess(Number(pid))) rmSync(join(dirname(file), name));
    }
  } catch {
    // A folder that cannot be tidied may still serve.
  }
}

export function flushToDisk(path: string, flags = "r+"): void {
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
    this.path = `${file}.${process.pid}.unfinished`;
    removeAbandonedDrafts(file);
    makePrivateFile(this.path, dataFolder);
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
    for (const suffix of ["", "-journal", "-wal", "-shm"]) rmSync(this.path + suffix, { force: true });
  }
}
