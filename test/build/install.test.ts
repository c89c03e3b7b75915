import { expect, test } from "bun:test";
import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "bun";
import { version } from "../../package.json";
import { Agent } from "../support/agent";
import { App } from "../support/app";
import { appproxy } from "../support/binary";
import { startDemo, visitDemoSchool } from "../support/demo";
import { scratchDir } from "../support/scratch";

const ROOT = join(import.meta.dir, "../..");
const PATIENCE = 600_000;

async function packed() {
  const dir = scratchDir();
  return join(dir, (await $`npm pack --silent --pack-destination ${dir}`.cwd(ROOT).text()).trim());
}

/** The files as they are now, whether or not they are committed. */
async function gitUrl() {
  const dir = scratchDir();
  for (const name of ["package.json", "package-lock.json", "tsconfig.json", ".npmrc", "src", "drizzle"]) {
    cpSync(join(ROOT, name), join(dir, name), { recursive: true });
  }
  await $`git init -q && git add . && git -c user.name=Test -c user.email=test@example.invalid commit -qm Test`.cwd(
    dir,
  );
  return `git+file://${dir}`;
}

/** With root's build if there is one, and otherwise with a build of their own that is made once. */
async function expectOthersToRunIt(prefix) {
  const shared = mkdtempSync(join(tmpdir(), "appproxy-shared-"));
  try {
    const home = join(shared, "home");
    // Root's own Node may be where others cannot reach it.
    await $`chmod 755 ${shared} ${prefix}; mv ${prefix} ${shared}/prefix; cp -L ${Bun.which("node")} ${shared}; install -d -o 65534 ${home}`;
    const options = { binary: join(shared, "prefix/bin/appproxy"), uid: 65534, gid: 65534, cwd: home };
    const run = async () =>
      (await appproxy(["--version"], { ...options, env: { PATH: shared, HOME: home } })).stdout;
    const builds = () => $`find ${home} -type f -name 'appproxy-*' -printf '%i %T@'`.text();
    expect([await run(), await builds()]).toEqual([`${version}\n`, ""]);

    rmSync(join(shared, "prefix/lib/node_modules/appproxy/dist"), { recursive: true });
    await run();
    const built = await builds();
    expect(built).not.toBe("");
    expect([await run(), await builds()]).toEqual([`${version}\n`, built]);
  } finally {
    rmSync(shared, { recursive: true });
  }
}

test.concurrent.each([
  ["npm pack, with install scripts off", packed, ["--ignore-scripts"]],
  ["a git URL", gitUrl, []],
])(
  "installed from %s, the appproxy command runs the demo",
  async (_, source, flags) => {
    const prefix = scratchDir();
    await $`npm install --global --prefix ${prefix} --prefer-offline --no-audit --no-fund --no-update-notifier --loglevel=error ${flags} ${await source()}`
      .cwd(prefix)
      .quiet();
    const demo = await startDemo({ program: join(prefix, "bin/appproxy"), patience: PATIENCE });
    try {
      const { client_id, redirect_uri } = demo.native_client;
      const app = new App(demo, { client_id, redirect_uris: [redirect_uri] });
      const tokens = await app.tokensFrom(await visitDemoSchool(new Agent(), app));
      expect((await app.userInfo(tokens.access_token)).body.name).toBe("Alva Åkesson");
    } finally {
      await demo.stop();
    }
    expect(existsSync(demo.data)).toBe(false);
    if (process.getuid() === 0 && source === packed) await expectOthersToRunIt(prefix);
  },
  PATIENCE,
);
