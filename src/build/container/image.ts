// The container image, for this machine's processor. Run as a script, it packs dist/appproxy.
import { chmodSync, cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "bun";
import { version } from "../../../package.json";
import { thirdPartyNotices } from "../notices/notices";

/** With a host in its name, no engine looks for it in a public registry. */
const NAME = "localhost/appproxy";
const TAGS = [`${NAME}:${version}`, `${NAME}:latest`];

/** Only Docker's format has a health check. */
const BUILDERS = {
  buildah: ["build", "--format", "docker"],
  podman: ["build", "--format", "docker"],
  docker: ["build"],
};

type Builder = keyof typeof BUILDERS;

export const NEEDS = "Linux with buildah, podman or docker";

/** IMAGE_BUILDER chooses, where there are several. */
export function findBuilder(): Builder | undefined {
  if (process.platform !== "linux") return;
  const names = Object.keys(BUILDERS) as Builder[];
  return names.find((name) => name === (process.env.IMAGE_BUILDER || name) && Bun.which(name));
}

/** Debian's and Fedora's places for the C library's licence. */
const LIBC_LICENCES = ["/usr/share/doc/libc6/copyright", "/usr/share/licenses/glibc/COPYING.LIB"];

async function gather(context: string, executable: string): Promise<void> {
  const inRoot = (path: string) => join(context, "root", path);
  const copy = (from: string, to = from) => cpSync(from, inRoot(to), { dereference: true });
  copy(executable, "/usr/local/bin/appproxy");
  for (const library of (await $`ldd ${executable}`.text()).match(/\/\S+(?= \(0x)/g) ?? []) copy(library);
  for (const file of LIBC_LICENCES.filter(existsSync)) copy(file, "/licenses/glibc.txt");
  await Bun.write(inRoot("/licenses/THIRD-PARTY-NOTICES.txt"), await thirdPartyNotices());
  await Bun.write(inRoot("/etc/passwd"), "appproxy:x:65532:65532::/data:/nonexistent\n");
  writeFileSync(inRoot("/etc/group"), "appproxy:x:65532:\n");
  await $`chmod -R a+rX ${inRoot("/")}`;
  mkdirSync(inRoot("/tmp"));
  chmodSync(inRoot("/tmp"), 0o1777);
  mkdirSync(join(context, "home/data"), { recursive: true, mode: 0o700 });
}

export async function buildImage(builder: Builder, executable: string): Promise<void> {
  const context = mkdtempSync(join(tmpdir(), "appproxy-image-"));
  try {
    await gather(context, executable);
    const tags = TAGS.flatMap((tag) => ["--tag", tag]);
    const recipe = join(import.meta.dir, "Containerfile");
    await $`${builder} ${BUILDERS[builder]} --quiet ${tags} --file ${recipe} ${context}`.quiet();
  } finally {
    rmSync(context, { recursive: true, force: true });
  }
}

/** A file for "docker load". */
export async function saveImage(builder: Builder, file: string): Promise<void> {
  const tag = `${NAME}:latest`;
  if (builder === "buildah") await $`buildah push --quiet ${tag} ${`docker-archive:${file}:${tag}`}`;
  else await $`${builder} save --output ${file} ${tag}`;
}

if (import.meta.main) {
  const builder = findBuilder();
  if (!builder) {
    console.error(`Building the image needs ${NEEDS}.`);
    process.exit(1);
  }
  await buildImage(builder, process.argv[2] ?? join(import.meta.dir, "../../../dist/appproxy"));
  console.log(`Built ${TAGS.join(" and ")}, with ${builder}`);
}
