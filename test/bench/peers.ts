// The peers are installed in a cache folder, so that they never become dependencies of this project.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { keyNamed } from "../support/keys";
import { freePort, scratchDir, scratchFile } from "../support/scratch";
import { startServer } from "./servers";

export const VERSIONS = { "@boxyhq/saml-jackson": "26.2.0", "oidc-provider": "9.16.1", node: "22.23.3" };

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "appproxy-bench");
const NODE = join(CACHE, "node_modules/node/bin/node");

function npm(args, env) {
  const { success } = Bun.spawnSync(["npm", ...args, "--no-audit", "--no-fund"], {
    cwd: CACHE,
    env: { ...process.env, ...env },
    stdio: ["ignore", 2, 2],
  });
  if (!success) {
    throw new Error(`"npm ${args.join(" ")}" failed in ${CACHE}. It needs python3, make and g++.`);
  }
}

function install() {
  const allowScripts = { node: true, "better-sqlite3": true };
  const manifest = JSON.stringify({ private: true, dependencies: VERSIONS, allowScripts });
  const receipt = join(CACHE, "installed.json");
  if (existsSync(receipt) && readFileSync(receipt, "utf8") === manifest) return;

  console.error(`Installing the peers in ${CACHE}. This takes a few minutes, once.`);
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(join(CACHE, "package.json"), manifest);
  npm(["install", "--ignore-scripts"]);
  npm(["rebuild", "node"]);
  // Polis's SQLite driver must be compiled for the Node that runs it, not for the one that runs npm.
  npm(["rebuild", "better-sqlite3"], {
    PATH: dirname(NODE) + delimiter + process.env.PATH,
    npm_config_nodedir: join(CACHE, `node_modules/node/node_modules/node-linux-${process.arch}`),
    npm_config_build_from_source: "true",
  });
  writeFileSync(receipt, manifest);
}

/** `serve` starts one of the programs in peers/, with the settings and a 2048-bit key for ID tokens. */
async function setUpPeer(program, settings) {
  install();
  cpSync(join(import.meta.dir, "peers", program), join(CACHE, program));
  const port = freePort();
  const url = `http://127.0.0.1:${port}`;
  const { privateKey } = await keyNamed("peer");
  const file = scratchFile(JSON.stringify({ port, url, privateKey, ...settings }), "settings.json");
  return { url, serve: () => startServer([NODE, join(CACHE, program), file], port) };
}

export const setUpPolis = (settings) =>
  setUpPeer("polis.mjs", { database: join(scratchDir(), "polis.db"), ...settings });

export const setUpOidcProvider = (settings) => setUpPeer("oidc-provider.mjs", settings);
