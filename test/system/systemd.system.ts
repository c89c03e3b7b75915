// `install` for real. It needs root, and has a command of its own: npm run test:system
import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { $ } from "bun";
import fc from "fast-check";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { version } from "../../package.json";
import { Agent } from "../support/agent";
import { BINARY } from "../support/binary";
import { describeWith } from "../support/needs";
import { buildBrokenServer, buildRelease } from "../support/releases";
import { School } from "../support/school";
import { until } from "../support/scratch";
import { AUTHORITY, HOST, startMachine } from "./machine";

const RELEASED = "b58cdd7";
const KILLS = Number(process.env.APPPROXY_TEST_UPGRADE_KILLS ?? 8);
const PUBLIC = `https://${HOST}`;
const LOCAL = "http://localhost:8080";
const UNIT = "/etc/systemd/system/appproxy.service";
const AS_THE_MANUAL = "runuser -u appproxy -- appproxy --data /var/lib/appproxy";

describeWith(["debootstrap", "systemd-container", "pebble"], "under systemd", () => {
  let machine, school;

  const mainProcess = () => machine.sh("systemctl show -p MainPID --value appproxy");
  const runningVersion = async () => machine.sh(`/proc/${await mainProcess()}/exe --version`);
  const strangersFiles = () => machine.sh("find /var/lib/appproxy /var/backups/appproxy ! -user appproxy");
  const exists = (inside) => existsSync(machine.path(inside));

  async function expectWorking(app, tokens) {
    expect((await app.userInfo(tokens.access_token)).body.sub).toBe(tokens.claims.sub);
    const { status, body } = await app.refresh(tokens.refresh_token);
    expect(status).toBe(200);
    return Object.assign(tokens, body);
  }

  /** The steps and the unit of the released manual, with the released executable. */
  async function setUpByHand(url, serveFlags) {
    const manual = await $`git show ${RELEASED}:docs/running.md`.cwd(import.meta.dir).text();
    const [, steps, unit] = manual.match(/## As a systemd service.*?```sh\n(.*?)```.*?```ini\n(.*?)```/s);
    await machine.reset();
    await machine.sh(
      `rm /etc/default/appproxy; cp /opt/released appproxy; ${steps
        .replace("sudo -u appproxy", "runuser -u appproxy --")
        .replaceAll("sudo ", "")
        .replace("https://login.school.example", url)}`,
    );
    const trust = "Environment=NODE_EXTRA_CA_CERTS=/etc/pebble/root.pem";
    machine.write(
      UNIT,
      unit.replace("serve --acme", `serve ${serveFlags}`).replace("UMask", `${trust}\nUMask`),
    );
    await machine.sh("systemctl enable --now appproxy");
    const proxy = machine.proxyAt(url, AS_THE_MANUAL);
    await proxy.answers();
    const app = await proxy.addSchoolAndApp(school);
    return { proxy, app, tokens: await app.signIn(school) };
  }

  beforeAll(async () => {
    const build = async () => ({
      appproxy: BINARY,
      released: await buildRelease(RELEASED),
      broken: await buildBrokenServer(),
    });
    [machine, school] = await Promise.all([startMachine(build()), School.create()]);
  }, 600_000);
  afterAll(() => machine?.stop());

  describe("on a fresh machine", () => {
    const install = `/opt/appproxy install --acme-directory ${AUTHORITY} --name Ekskolan --contact it@skola.example`;
    let proxy, app, tokens;

    beforeAll(() => machine.reset());

    async function expectRefusal(line, cause) {
      const { code, stderr } = await machine.run(line);
      expect([code, stderr]).toEqual([1, expect.stringMatching(cause)]);
    }

    test("what cannot work is refused with its cause, a dry run shows the unit, and neither changes anything", async () => {
      await expectRefusal(`runuser -u nobody -- ${install} --url ${PUBLIC}`, /needs root.*container/);
      await expectRefusal(install, /Give the public address/);
      await expectRefusal(`${install} --url https://typo.skola.example`, /typo.skola.example is not in DNS/);
      await expectRefusal("/opt/appproxy install --url https://10.0.0.5", /Add --behind-proxy/);
      await expectRefusal(`${install} --url ${PUBLIC} --behind-proxy`, /Leave out --acme/);
      await machine.sh("systemd-run --unit demo /opt/appproxy demo --data /root/demo");
      await machine.proxyAt(LOCAL).answers();
      await expectRefusal("systemctl stop demo; /opt/appproxy install --data demo", /a demo's data/);
      await expectRefusal("/opt/appproxy uninstall", /not installed/);
      await machine.sh(
        "systemd-run --unit web --socket-property ListenStream=80 --socket-property ListenStream=443 true",
      );
      await expectRefusal(`${install} --url ${PUBLIC}`, /has port 80.*--behind-proxy.*has port 443/s);
      await machine.sh("systemctl stop web.socket");

      expect(await machine.sh(`runuser -u nobody -- ${install} --url ${PUBLIC} --dry-run`)).toMatch(
        /useradd.*make the keys.*ExecStart=\/usr\/local\/bin\/appproxy serve --acme/s,
      );
      expect([UNIT, "/var/lib/appproxy", "/usr/local/bin/appproxy"].filter(exists)).toEqual([]);
      expect((await machine.run("id appproxy")).code).toBe(1);
      expect(await machine.sh("journalctl -u pebble")).not.toContain("/dir ->");
    });

    test("one command leads to the console and a sign-in over https", async () => {
      const link = (await machine.sh(`${install} --url ${PUBLIC}`)).match(/https:\S+key=\S+/)[0];
      const agent = new Agent();
      const { form } = await agent.get(link);
      await agent.post(form.action, form.fields);
      expect(await agent.get(`${PUBLIC}/admin`)).toMatchObject({
        status: 200,
        text: expect.stringContaining("Ekskolan"),
      });

      proxy = machine.proxyAt(PUBLIC);
      app = await proxy.addSchoolAndApp(school);
      tokens = await app.signIn(school);
      expect(tokens.claims.iss).toBe(PUBLIC);
      await until("a daily backup", () =>
        readdirSync(machine.path("/var/backups/appproxy")).some((name) => name.endsWith(".db")),
      );
      expect(await machine.sh("NODE_EXTRA_CA_CERTS=/etc/pebble/issuers.pem appproxy doctor")).not.toMatch(
        /^error/m,
      );
      await machine.sh("appproxy ping --port 443");
    });

    test("systemd-analyze finds no fault in the unit, and rates it 2.0 or lower", async () => {
      expect(await machine.sh(`systemd-analyze verify ${UNIT} 2>&1`)).toBe("");
      const [, exposure] = (await machine.sh("systemd-analyze security appproxy")).match(
        /exposure level.*: ([\d.]+)/,
      );
      console.log(`Exposure: ${exposure}`);
      expect(Number(exposure)).toBeLessThanOrEqual(2);
    });

    test("running it again restarts nothing, and another address is refused", async () => {
      const before = await mainProcess();
      expect(await proxy.json("install")).toMatchObject({ changed: false, url: PUBLIC });
      await expectRefusal(
        "appproxy install --url https://ny.skola.example",
        /ny.skola.example.*login.skola.example/,
      );
      expect(await mainProcess()).toBe(before);
    });

    test.each(["KILL", "TERM"])("the service comes back after SIG%s", async (signal) => {
      const before = await mainProcess();
      await machine.sh(`kill -${signal} ${before}`);
      await until("a new process", async () => !["0", before].includes(await mainProcess()));
      await proxy.answers();
      await expectWorking(app, tokens);
    });

    test("the service comes back after a reboot", async () => {
      await machine.reboot();
      await proxy.answers();
      await expectWorking(app, tokens);
    });

    test("it listens on IPv4 where IPv6 sockets cannot be made", async () => {
      machine.write(
        `${UNIT}.d/no-ipv6.conf`,
        "[Service]\nRestrictAddressFamilies=\nRestrictAddressFamilies=~AF_INET6\n",
      );
      await machine.sh("systemctl daemon-reload; systemctl restart appproxy");
      await proxy.answers();
      expect(await machine.sh("journalctl --sync; journalctl -u appproxy -n 5")).toContain(
        '"host":"0.0.0.0"',
      );
      await machine.sh(`rm -r ${UNIT}.d; systemctl daemon-reload`);
    });

    test("commands look at --data, APPPROXY_DATA, ./data and last the installed folder", async () => {
      const urlOf = async (line) => JSON.parse(await machine.sh(`mkdir -p try; cd try; ${line} --json`)).url;
      expect(await urlOf("appproxy config show")).toBe(PUBLIC);
      await expectRefusal("cd /; runuser -u nobody -- appproxy doctor", /with sudo/);
      await urlOf("appproxy init --url https://here.example");
      await urlOf("appproxy init --url https://variable.example --data other");
      expect(await urlOf("appproxy config show")).toBe("https://here.example");
      expect(await urlOf("APPPROXY_DATA=other appproxy config show")).toBe("https://variable.example");
      expect(await urlOf("APPPROXY_DATA=other appproxy --data /var/lib/appproxy config show")).toBe(PUBLIC);
    });

    test("root's commands leave the service able to use its files, and a new backup folder", async () => {
      await machine.sh(`appproxy backup copy.db; systemctl stop appproxy; appproxy restore copy.db --force
        appproxy config set backup_dir "/srv/daily backups"`);
      expect(await strangersFiles()).toBe("");
      expect(await machine.sh('find "/srv/daily backups" ! -user appproxy')).toBe("");
      await machine.sh("appproxy install");
      await machine.sh(
        `nsenter -t ${await mainProcess()} -m runuser -u appproxy -- touch "/srv/daily backups/x"`,
      );
      await expectWorking(app, tokens);
    });

    test("uninstall keeps the data and says where, and a new install goes on with it", async () => {
      expect(await machine.sh("appproxy uninstall")).toMatch(/\/var\/lib\/appproxy\n.*\/srv\/daily backups/s);
      expect([UNIT, "/usr/local/bin/appproxy"].filter(exists)).toEqual([]);
      await expect(fetch(`${PUBLIC}/healthz`)).rejects.toThrow();
      await machine.sh(install);
      await expectWorking(app, tokens);
    });
  });

  test("when no certificate comes it says why, and running it again mends that", async () => {
    await machine.reset();
    await machine.sh("rm /etc/default/appproxy");
    const { code, stderr } = await machine.run(
      `/opt/appproxy install --url ${PUBLIC} --acme-directory ${AUTHORITY}`,
    );
    expect([code, stderr]).toEqual([1, expect.stringMatching(/no certificate yet.*NODE_EXTRA_CA_CERTS/s)]);
    machine.write("/etc/default/appproxy", "NODE_EXTRA_CA_CERTS=/etc/pebble/root.pem\n");
    await machine.sh("appproxy install");
    expect((await fetch(`${PUBLIC}/healthz`)).status).toBe(200);
  });

  test("on a terminal it asks for what is missing, and behind a proxy it needs no capability", async () => {
    await machine.reset();
    let screen = "";
    const child = machine.spawn(["/opt/appproxy", "install", "--behind-proxy"], {
      terminal: { data: (_, bytes) => (screen += Buffer.from(bytes)) },
    });
    for (const [question, answer] of [
      ["public address", HOST],
      ["url cannot be", `${PUBLIC}/login`],
      ["service's name", "Ekskolan"],
      ["technical contact", ""],
      ["sv or en", "sv"],
    ]) {
      await until(question, () => screen.includes(question));
      expect((await machine.run("/opt/appproxy uninstall")).stderr).toContain("Another install");
      child.terminal.write(`${answer}\n`);
    }
    expect(await child.exited).toBe(0);
    await until("the advice", () => screen.includes("pass requests on to 127.0.0.1:8080"));
    expect(await machine.proxyAt(PUBLIC).json("config", "show")).toMatchObject({
      url: `${PUBLIC}/login`,
      name: "Ekskolan",
      language: "sv",
      trusted_proxies: ["127.0.0.1"],
    });
    expect((await fetch(`${LOCAL}/login/healthz`)).status).toBe(200);
    expect(await machine.sh(`grep CapEff /proc/${await mainProcess()}/status`)).toMatch(/\t0+$/);
  });

  test("a first install that cannot start shows the log, and leaves no service behind", async () => {
    await machine.reset();
    const { code, stderr } = await machine.run(
      `/opt/appproxy install --url ${PUBLIC} --tls-cert no.pem --tls-key no.key`,
    );
    expect([code, stderr]).toEqual([1, expect.stringMatching(/\/root\/no.pem.*No service was installed/s)]);
    expect([exists(UNIT), await mainProcess()]).toEqual([false, "0"]);
  });

  test("an instance that was served from ./data is moved in, once its server has stopped", async () => {
    await machine.reset();
    await machine.sh(
      `/opt/released init --url ${LOCAL}; systemd-run --unit by-hand --working-directory /root /opt/released serve`,
    );
    const proxy = machine.proxyAt(LOCAL, "/opt/released");
    await proxy.answers();
    const app = await proxy.addSchoolAndApp(school);
    const tokens = await app.signIn(school);
    expect((await machine.run("/opt/appproxy install")).stderr).toContain("has /root/data/appproxy.db open");
    // Most people try it under their own account first.
    await machine.sh("systemctl stop by-hand; chown -R nobody /root/data");
    expect(await machine.sh("/opt/appproxy install")).toContain("moved from /root/data");
    await expectWorking(app, tokens);
    expect([exists("/root/data/appproxy.db"), await strangersFiles()]).toEqual([false, ""]);
  });

  describe("an instance set up by the released manual", () => {
    let proxy, app, tokens, apiToken;

    beforeAll(async () => {
      ({ proxy, app, tokens } = await setUpByHand(PUBLIC, `--acme --acme-directory ${AUTHORITY}`));
      apiToken = (await proxy.json("admin", "token")).token;
    });

    test("is serving again, with nothing lost, after an upgrade to an executable that cannot start", async () => {
      const unit = readFileSync(machine.path(UNIT), "utf8");
      const { code, stderr } = await machine.run("/opt/broken install");
      expect([code, stderr]).toEqual([
        1,
        expect.stringMatching(/This release is broken.*are back, and it is running/s),
      ]);
      expect([await runningVersion(), readFileSync(machine.path(UNIT), "utf8")]).toEqual(["0.1.0", unit]);
      await expectWorking(app, tokens);
      expect(await strangersFiles()).toBe("");
    });

    test("also if that executable was first copied over the running one", async () => {
      const { stderr } = await machine.run("install /opt/broken /usr/local/bin/appproxy; appproxy install");
      expect(stderr).toContain("are back, and it is running");
      expect(await machine.sh("appproxy --version")).toBe("0.1.0");
      await expectWorking(app, tokens);
    });

    test("is taken over with every token, its certificate and its own unit lines", async () => {
      const orders = () => machine.sh("journalctl --sync; journalctl -u pebble | grep -c 'Added order'");
      const ordered = await orders();
      await machine.sh("/opt/appproxy install");
      expect([await runningVersion(), await orders()]).toEqual([version, ordered]);
      await jwtVerify(tokens.id_token, createRemoteJWKSet(new URL(`${PUBLIC}/OIDC/jwks`)));
      await expectWorking(app, tokens);
      expect((await app.signIn(school)).claims.sub).toBe(tokens.claims.sub);
      expect(
        (await fetch(`${PUBLIC}/metrics`, { headers: { authorization: `Bearer ${apiToken}` } })).status,
      ).toBe(200);
      expect(await machine.sh("systemctl show -p Environment appproxy")).toContain("NODE_EXTRA_CA_CERTS");
      expect((await proxy.json("config", "show")).backup_dir).toBe("/var/backups/appproxy");
      expect(await strangersFiles()).toBe("");
    });

    test("is then not given to an executable that is too old for its data", async () => {
      await machine.sh("systemctl stop appproxy");
      using sqlite = new Database(machine.path("/var/lib/appproxy/appproxy.db"));
      sqlite.run("PRAGMA user_version = 99");
      expect((await machine.run("/opt/broken install")).stderr).toContain("written by a newer AppProxy");
      await machine.sh("cmp /opt/appproxy /usr/local/bin/appproxy");
    });
  });

  test(
    `${KILLS} kills at random points of an upgrade or its rollback damage nothing, and running it again mends things`,
    async () => {
      const { app, tokens } = await setUpByHand(LOCAL, "");
      await machine.sh("systemctl stop appproxy");
      {
        // So that copying it takes long enough to be hit.
        using sqlite = new Database(machine.path("/var/lib/appproxy/appproxy.db"));
        sqlite.run("CREATE TABLE ballast AS SELECT randomblob(30e6)");
      }
      await machine.sh(`cp -a /var/lib/appproxy before; cp ${UNIT} unit`);
      async function startReleased() {
        await machine.sh(`systemctl stop appproxy; rm -rf /var/lib/appproxy /var/backups/appproxy/*
          cp -a before /var/lib/appproxy; cp unit ${UNIT}; ln -f /opt/released /usr/local/bin/appproxy || true
          systemctl daemon-reload; systemctl reset-failed; systemctl start appproxy`);
        await app.proxy.answers();
        // A write that only the running server's journal holds.
        return expectWorking(app, { ...tokens });
      }
      function expectWholeFiles() {
        const files = ["/var/lib/appproxy", "/var/backups/appproxy"].flatMap((folder) =>
          readdirSync(machine.path(folder)).map((name) => machine.path(`${folder}/${name}`)),
        );
        expect(files).toContain(machine.path("/var/lib/appproxy/appproxy.db"));
        for (const file of files.filter((name) => !/(unfinished|-wal|-shm|-journal)$/.test(name))) {
          using sqlite = new Database(file, { readwrite: true });
          sqlite.run("PRAGMA busy_timeout = 10000");
          expect([file, ...sqlite.query("PRAGMA integrity_check").values().flat()]).toEqual([file, "ok"]);
          expect(sqlite.query("SELECT count(*) FROM clients").values()).toEqual([[1]]);
        }
      }

      /** Runs `install`, and gives its steps with the time that each took. `onStep` may kill it. */
      async function follow(program, onStep) {
        const child = machine.spawn([`/opt/${program}`, "install"], { stdout: "ignore", stderr: "pipe" });
        const steps = [];
        for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
          for (const name of text.match(/^.* …$/gm) ?? []) {
            steps.push({ name, at: performance.now() });
            onStep?.(steps.length - 1, child);
          }
        }
        await child.exited;
        return steps.map(({ name, at }, index) => ({
          name,
          takes: (steps[index + 1]?.at ?? performance.now()) - at,
        }));
      }
      const usual = {};
      for (const program of ["appproxy", "broken"]) {
        await startReleased();
        usual[program] = await follow(program);
      }

      // A step is drawn first, so that the short ones are hit as often as the long ones.
      const draws = fc.sample(fc.noBias(fc.tuple(fc.nat(1000), fc.nat(1000))), {
        seed: 1,
        numRuns: 10 * KILLS,
      });
      const killedAt = {};
      for (let kills = 0; kills < KILLS; ) {
        const program = kills % 2 ? "broken" : "appproxy";
        const [pick, share] = draws.pop();
        const last = usual[program].length - 1;
        const target = program === "broken" && pick % 2 ? last : pick % (last + 1);
        const held = await startReleased();
        let killing;
        const steps = await follow(program, (index, child) => {
          if (index !== target) return;
          const delay = (usual[program][index].takes * share) / 1000;
          killing = Bun.sleep(delay).then(() => machine.kill(child));
        });
        if (!(await killing)) continue;
        kills++;
        const step = steps.at(-1).name.slice(0, 24);
        killedAt[step] = (killedAt[step] ?? 0) + 1;
        expectWholeFiles();

        const again = await machine.run(`/opt/${program} install`);
        expect([step, again.stderr, again.code]).toEqual([
          step,
          expect.any(String),
          program === "broken" ? 1 : 0,
        ]);
        expect([step, await runningVersion()]).toEqual([step, program === "broken" ? "0.1.0" : version]);
        await expectWorking(app, held);
        expectWholeFiles();
        expect(
          await machine.sh(
            "find /usr/local/lib /usr/local/bin /var/lib/appproxy -name '*appproxy*' | grep -E 'local/lib|before|new$|db.*unfinished' || true",
          ),
        ).toBe("");
      }
      console.log(killedAt);
    },
    120_000 + KILLS * 60_000,
  );
});
