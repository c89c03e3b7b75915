import { closeSync, fchownSync, lchownSync, mkdirSync, openSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";

/** A command run with sudo must leave files that the server's own user can open. */
const ownerOf = (dataFolder: string) => (process.geteuid?.() === 0 ? statSync(dataFolder) : undefined);

/** A new, empty file that only the data folder's owner can read. */
export function makePrivateFile(file: string, dataFolder: string): void {
  const owner = ownerOf(dataFolder);
  const descriptor = openSync(file, "wx", 0o600);
  try {
    if (owner) fchownSync(descriptor, owner.uid, owner.gid);
  } catch {
    // A network disk may not let root give files away. The file is still private.
  } finally {
    closeSync(descriptor);
  }
}

/** Folders that exist already are left as they are. */
export function makePrivateFolder(folder: string, dataFolder: string): void {
  const first = mkdirSync(folder, { recursive: true, mode: 0o700 });
  const owner = first && ownerOf(dataFolder);
  if (!first || !owner) return;
  for (let made = resolve(folder); made.length >= resolve(first).length; made = dirname(made)) {
    lchownSync(made, owner.uid, owner.gid);
  }
}
