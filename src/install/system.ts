// The machine: its programs, files and users.
import { Database } from "bun:sqlite";
import {
  chmodSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { messageOf, OperatorError } from "../errors";
import { DATA, USER } from "./places";

const PATH = "/usr/sbin:/usr/bin:/sbin:/bin";

export function attempt(...command: string[]) {
  const { success, stdout, stderr } = Bun.spawnSync(command, { env: { PATH, LC_ALL: "C.UTF-8" } });
  return { success, output: stdout.toString().trim(), complaint: stderr.toString().trim() };
}

export function execute(...command: string[]): string {
  const { success, output, complaint } = attempt(...command);
  if (!success) throw new OperatorError(`"${command.join(" ")}" failed: ${complaint || output}`);
  return output;
}

/** This very program, also after its file has been replaced. */
export const THIS_EXECUTABLE = "/proc/self/exe";

export const hasSystemd = (): boolean => existsSync("/run/systemd/system");

const CONTAINER =
  'use the container image (see docs/install.md), or run "appproxy init" and "appproxy serve"';

/** Checks that this command can work here, and keeps a second one out until it is disposed of or killed. */
export function takeCharge(): Disposable {
  if (!hasSystemd()) throw new OperatorError(`This needs Linux with systemd. On this machine, ${CONTAINER}.`);
  if (process.geteuid?.() !== 0) {
    throw new OperatorError(`This needs root. Run it again with sudo. If you have no root, ${CONTAINER}.`);
  }
  process.umask(0o077);
  const lock = new Database("/run/appproxy-install.lock");
  try {
    lock.run("BEGIN EXCLUSIVE");
  } catch {
    throw new OperatorError("Another install or uninstall is running. Wait until it ends.", "conflict");
  }
  return lock;
}

export const textIn = (file: string): string | undefined =>
  existsSync(file) ? readFileSync(file, "utf8") : undefined;

/** Read in pieces, since an executable may not fit in a small server's memory. */
function checksum(file: string): string {
  const [descriptor, piece, hash] = [
    openSync(file, "r"),
    Buffer.alloc(1 << 20),
    new Bun.CryptoHasher("sha256"),
  ];
  for (let size = readSync(descriptor, piece); size > 0; size = readSync(descriptor, piece)) {
    hash.update(piece.subarray(0, size));
  }
  closeSync(descriptor);
  return hash.digest("hex");
}

export const isSameContent = (one: string, other: string): boolean =>
  existsSync(other) && statSync(one).size === statSync(other).size && checksum(one) === checksum(other);

/** After a kill or a power cut, the file is the old one or the new one. */
export async function replaceFile(file: string, content: string | Blob, mode: number): Promise<void> {
  const draft = join(dirname(file), `.${basename(file)}.new`);
  try {
    mkdirSync(dirname(file), { recursive: true });
    await Bun.write(draft, content);
    chmodSync(draft, mode);
    execute("sync", draft);
    renameSync(draft, file);
    execute("sync", dirname(file));
  } catch (error) {
    rmSync(draft, { force: true });
    throw new OperatorError(`Cannot write ${file} (${messageOf(error)}). Check that the disk has room.`);
  }
}

export const hasUser = (): boolean => attempt("id", USER).success;

export const ADD_USER = ["useradd", "--system", "--user-group", "--no-create-home"].concat(
  ["--home-dir", DATA],
  ["--shell", "/usr/sbin/nologin", USER],
);

/** What the work makes belongs to the service, and no link in the service's folders leads root astray. */
export async function asServiceUser<T>(work: () => T | Promise<T>): Promise<T> {
  const [uid, gid] = [execute("id", "-u", USER), execute("id", "-g", USER)];
  process.setegid?.(Number(gid));
  process.seteuid?.(Number(uid));
  try {
    return await work();
  } finally {
    process.seteuid?.(0);
    process.setegid?.(0);
  }
}
