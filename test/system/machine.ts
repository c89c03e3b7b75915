// A fresh Debian under a real systemd, with no network but its own loopback, and pebble as its certificate authority.
import { spyOn } from "bun:test";
import { chmodSync, cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { $ } from "bun";
import { App } from "../support/app";
import { appproxy, launch } from "../support/binary";
import { newTlsPair, ROOT } from "../support/certificates";
import { scratchDir, until } from "../support/scratch";

export const HOST = "login.skola.example";
export const AUTHORITY = "https://127.0.0.1:14000/dir";

/** The release and the mirror are this machine's own. APPPROXY_TEST_DEBIAN names an earlier result to copy. */
async function installDebian(root) {
  if (process.env.APPPROXY_TEST_DEBIAN) return $`cp -aT ${process.env.APPPROXY_TEST_DEBIAN} ${root}`;
  const release = readFileSync("/etc/os-release", "utf8").match(/^VERSION_CODENAME=(\w+)/m)[1];
  const mirrors =
    await $`apt-get indextargets --format ${"$(REPO_URI)"} ${`Release: ${release}`} ${"Origin: Debian"}`.text();
  await $`debootstrap --variant=minbase --include=systemd,systemd-sysv,dbus ${release} ${root} ${mirrors.split("\n")[0]}`.quiet();
}

/** The tests reach these ports through Unix sockets in the machine's folder. */
const PORTS = [443, 8080, 15000];

const service = (command) => `[Service]\nEnvironment=PEBBLE_VA_NOSLEEP=1\nExecStart=${command}\n`;

export async function startMachine(programs) {
  const root = join(scratchDir(), "root");
  await installDebian(root);
  const path = (inside) => join(root, inside);
  function write(inside, content) {
    mkdirSync(dirname(path(inside)), { recursive: true });
    writeFileSync(path(inside), content);
  }

  const { cert, key } = await newTlsPair();
  const pebble = {
    listenAddress: "127.0.0.1:14000",
    managementListenAddress: "127.0.0.1:15000",
    certificate: "/etc/pebble/cert.pem",
    privateKey: "/etc/pebble/key.pem",
    httpPort: 80,
    tlsPort: 443,
  };
  const files = {
    "/etc/hosts": `127.0.0.1 localhost ${HOST}\n127.0.0.2 elsewhere.skola.example\n`,
    "/etc/pebble/cert.pem": cert,
    "/etc/pebble/key.pem": key,
    "/etc/pebble/root.pem": ROOT,
    "/etc/pebble/config.json": JSON.stringify({ pebble }),
    "/etc/systemd/system/pebble.service": service("/opt/pebble -strict -config /etc/pebble/config.json"),
    "/etc/systemd/system/multi-user.target.d/tests.conf": `[Unit]\nWants=pebble.service ${PORTS.map((port) => `port-${port}.socket`).join(" ")}\n`,
  };
  for (const port of PORTS) {
    files[`/etc/systemd/system/port-${port}.socket`] = `[Socket]\nListenStream=/srv/${port}.sock\n`;
    files[`/etc/systemd/system/port-${port}.service`] = service(
      `/lib/systemd/systemd-socket-proxyd 127.0.0.1:${port}`,
    );
  }
  for (const [inside, content] of Object.entries(files)) write(inside, content);
  for (const [name, file] of Object.entries({ ...(await programs), pebble: Bun.which("pebble") })) {
    cpSync(file, path(`/opt/${name}`));
    chmodSync(path(`/opt/${name}`), 0o755);
  }

  let container, init;
  /** Pebble makes a new root each time that it starts. */
  const roots = [];
  const plainFetch = fetch;
  const fetchInside = (url, init, ca = roots) => {
    const port = new URL(url).port || 443;
    return plainFetch(url, { ...init, unix: path(`/srv/${port}.sock`), keepalive: false, tls: { ca } });
  };
  const fetching = spyOn(globalThis, "fetch").mockImplementation(fetchInside);
  const entering = () => [
    "--target",
    init,
    "--all",
    "env",
    "-i",
    "-C",
    "/root",
    "PATH=/usr/local/bin:/usr/sbin:/usr/bin",
  ];

  const machine = {
    path,
    write,
    /** Runs a shell line as root. Gives { stdout, stderr, code }. */
    run: (line, ...args) =>
      appproxy([...entering(), "sh", "-ec", line, "sh", ...args], { binary: "nsenter" }),
    /** The same, but gives what it printed, and throws if it fails. */
    async sh(line, ...args) {
      const { stdout, stderr, code } = await machine.run(line, ...args);
      if (code !== 0) throw new Error(`${line} ${args.join(" ")} failed: ${stderr}${stdout}`);
      return stdout.trim();
    },
    spawn: (command, options) => Bun.spawn(["nsenter", ...entering(), ...command], options),
    /** Kills what `spawn` started in the machine, which is nsenter's child. False if it had ended. */
    async kill(child) {
      if (child.exitCode !== null) return false;
      await $`pkill -KILL --parent ${child.pid}`.nothrow();
      return (await child.exited) === 137;
    },
    async boot() {
      const flags = ["--boot", "--private-network", "--register=no", "--keep-unit", "--console=pipe"];
      container = launch([
        "systemd-nspawn",
        "--directory",
        root,
        ...flags,
        "--resolv-conf=off",
        "--link-journal=no",
      ]);
      const { pid } = container.process;
      await until(
        "the machine to boot",
        async () => {
          // Only ever a process in the machine: the one that is number 1 there.
          init = (await $`pgrep --parent ${pid} --exact systemd`.text()).trim();
          if (!/^NSpid:.*\t1$/m.test(readFileSync(`/proc/${init}/status`, "utf8"))) return false;
          await machine.sh("systemctl is-active multi-user.target");
          return roots.push(await (await fetchInside("https://127.0.0.1:15000/roots/0", {}, ROOT)).text());
        },
        60_000,
      ).catch(() => {
        throw new Error(`The machine did not boot: ${container.output}`);
      });
      write("/etc/pebble/issuers.pem", roots.join(""));
    },
    /** systemd-nspawn turns the signal into an orderly shutdown. */
    powerOff: () => container.stop(),
    async reboot() {
      await machine.powerOff();
      await machine.boot();
    },
    async stop() {
      fetching.mockRestore();
      await machine.powerOff();
    },
    /** As it was before AppProxy, except that it trusts pebble's own address. */
    async reset() {
      await machine.sh(`systemctl disable --now appproxy || true
        rm -rf /etc/systemd/system/appproxy* /usr/local/*/appproxy /var/lib/appproxy /var/backups/appproxy /root/*
        systemctl daemon-reload; systemctl reset-failed; userdel appproxy || true
        echo NODE_EXTRA_CA_CERTS=/etc/pebble/root.pem > /etc/default/appproxy`);
    },
    /** What `School` and `App` need, for the instance that `command` manages. */
    proxyAt(url, command = "appproxy") {
      const proxy = {
        url,
        now: Date.now,
        causeOf: () => machine.sh("journalctl -u appproxy -n 5"),
        json: async (...args) => JSON.parse(await machine.sh(`${command} "$@" --json`, ...args)),
        answers: () => until("the service", async () => (await fetch(`${url}/healthz`)).ok, 60_000),
        async addSchoolAndApp(school) {
          write("/srv/school.xml", school.metadata());
          await proxy.json("idp", "add", "/srv/school.xml");
          return new App(proxy, await proxy.json("client", "add", "--name", "Test app"));
        },
      };
      return proxy;
    },
  };
  await machine.boot();
  return machine;
}
