// Real apps on loopback. Each is given only what any installation has, and then what the app's page says to paste.
import { randomBytes } from "node:crypto";
import { chownSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch } from "./binary";
import { freePort, scratchDir, scratchFile, until } from "./scratch";

const { PATH } = process.env;

async function serve(command, address, options) {
  const running = launch(command, { env: { PATH }, ...options });
  await until(command[0], async () => (await fetch(address)).ok, 60_000).catch(async (error) => {
    await running.stop();
    throw new Error(running.output, { cause: error });
  });
  return running;
}

/** In front of a site that answers "Authenticated" to everything. */
export function startOauth2Proxy(port, configuration) {
  const flags = [
    `--config=${scratchFile(configuration, "oauth2-proxy.cfg")}`,
    `--http-address=127.0.0.1:${port}`,
    "--upstream=static://200",
    `--cookie-secret=${randomBytes(16).toString("hex")}`,
    "--cookie-secure=false",
  ];
  return serve(["oauth2-proxy", ...flags], `http://127.0.0.1:${port}/ping`);
}

const NOBODY = 65534;

export async function startGitea(port, ini, command) {
  // Gitea does not run as root, so root's tests give it another user, and a folder that this user can reach.
  const isRoot = process.getuid() === 0;
  const asItsUser = isRoot ? ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"] : [];
  const home = mkdtempSync(join(tmpdir(), "appproxy-gitea-"));
  const conf = join(home, "custom/conf");
  mkdirSync(conf, { recursive: true });
  writeFileSync(
    join(conf, "app.ini"),
    `[server]\nHTTP_ADDR = 127.0.0.1\nHTTP_PORT = ${port}\nROOT_URL = http://127.0.0.1:${port}/\n` +
      "OFFLINE_MODE = true\nDISABLE_SSH = true\n[database]\nDB_TYPE = sqlite3\n[security]\nINSTALL_LOCK = true\n" +
      `[cron.update_checker]\nENABLED = false\n${ini}\n`,
  );
  if (isRoot) for (const path of [home, conf, join(conf, "app.ini")]) chownSync(path, NOBODY, NOBODY);
  const options = { cwd: home, env: { PATH, HOME: home, GITEA_WORK_DIR: home } };
  const removeHome = () => rmSync(home, { recursive: true, force: true });
  const server = await serve(
    [...asItsUser, "gitea", "web"],
    `http://127.0.0.1:${port}/user/login`,
    options,
  ).catch((error) => {
    removeHome();
    throw error;
  });
  const stop = () => server.stop().then(removeHome);
  const pasted = Bun.spawn([...asItsUser, "sh", "-c", command], {
    ...options,
    stdout: "pipe",
    stderr: "pipe",
  });
  if ((await pasted.exited) === 0) return { stop };
  await stop();
  throw new Error((await pasted.stdout.text()) + (await pasted.stderr.text()));
}

/** JupyterHub is real. Its authenticator is ./generic_oauth.py, installed under the name that OAuthenticator has. */
export function startJupyterHub(port, configuration) {
  const home = scratchDir();
  const info = join(home, "generic_oauth-1.dist-info");
  mkdirSync(info);
  writeFileSync(join(info, "METADATA"), "Name: generic_oauth\nVersion: 1\n");
  writeFileSync(
    join(info, "entry_points.txt"),
    "[jupyterhub.authenticators]\ngeneric-oauth = generic_oauth:GenericOAuthenticator\n",
  );
  writeFileSync(
    join(home, "jupyterhub_config.py"),
    `c.JupyterHub.bind_url = "http://127.0.0.1:${port}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:${freePort()}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:${freePort()}"
c.JupyterHub.default_url = "/hub/home"
${configuration}\n`,
  );
  const env = { PATH, HOME: home, PYTHONPATH: `${home}:${import.meta.dir}`, PYTHONDONTWRITEBYTECODE: "1" };
  return serve(["jupyterhub"], `http://127.0.0.1:${port}/hub/login`, { cwd: home, env });
}
