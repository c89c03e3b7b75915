// The image, built and run by buildah, which needs no engine. It needs root: npm run test:system
import { afterAll, beforeAll, expect, test } from "bun:test";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { Agent } from "../support/agent";
import { App } from "../support/app";
import { appproxy, BINARY, launch } from "../support/binary";
import { visitDemoSchool } from "../support/demo";
import { describeWith } from "../support/needs";
import { startPebble } from "../support/pebble";
import { School } from "../support/school";
import { freePort, scratchDir, scratchFile, until } from "../support/scratch";

const RECIPES = join(import.meta.dir, "../../src/build/container");
const IMAGE = "localhost/appproxy:latest";

describeWith(["buildah", "docker-compose", "pebble"], "the container image", () => {
  const storage = scratchDir();
  const env = {
    ...process.env,
    IMAGE_BUILDER: "buildah",
    BUILDAH_ISOLATION: "chroot",
    CONTAINERS_STORAGE_CONF: scratchFile(
      `[storage]\ndriver = "vfs"\ngraphroot = "${storage}/images"\nrunroot = "${storage}/run"\n`,
    ),
  };
  const buildah = async (...args) => (await $`buildah ${args}`.env(env).text()).trim();
  const servers = [];
  let config;

  /** A volume starts as a copy of the image's folder, as in Docker. */
  async function newVolume() {
    const volume = join(scratchDir(), "volume");
    await $`cp -a ${await buildah("mount", await buildah("from", "--pull-never", IMAGE))}/data ${volume}`;
    return volume;
  }

  async function newContainer(volume, variables = {}) {
    const name = await buildah("from", "--pull-never", IMAGE);
    // buildah would otherwise put an empty volume of its own on top of ours.
    await buildah("config", "--volume", "/data-", name);
    const settings = Object.entries(variables).flatMap((pair) => ["--env", pair.join("=")]);
    const line = (command) => ["run", "--volume", `${volume}:/data`, ...settings, name, "--", ...command];
    return {
      exec: (...command) => appproxy(line(command), { binary: "buildah", env }),
      async start(command, sign = '"listening"') {
        const server = launch(["buildah", ...line([...config.Entrypoint, ...command])], { env });
        servers.push(server);
        await until("the container", () => server.output.includes(sign)).catch(() => {
          throw new Error(`It did not start: ${server.output}`);
        });
        return server;
      },
      remove: () => buildah("rm", name),
    };
  }

  const composeConfig = (variables) =>
    appproxy(["--file", join(RECIPES, "compose.yaml"), "config", "--format", "json"], {
      binary: "docker-compose",
      env: { PATH: process.env.PATH, ...variables },
    });

  /** The image's own ports may be taken here. */
  const withPorts = (command, ports) => command.map((word) => String(ports[word] ?? word));

  beforeAll(async () => {
    await $`${process.execPath} ${RECIPES}/image.ts ${BINARY}`.env(env).quiet();
    config = JSON.parse(await buildah("inspect", "--type", "image", IMAGE)).Docker.config;
  });
  afterAll(() => Promise.all(servers.map((server) => server.stop())));

  test("has one volume, a user who is not root, and no program but AppProxy", async () => {
    expect(config).toMatchObject({ User: "65532:65532", Volumes: { "/data": {} } });
    expect(Object.keys(config.Volumes)).toHaveLength(1);
    const root = await buildah("mount", await buildah("from", "--pull-never", IMAGE));
    const programs = await $`find ${root} -type f -perm /111 ! -name '*.so*' -printf '%P'`.text();
    expect(programs).toBe("usr/local/bin/appproxy");
    expect(statSync(join(root, "data"))).toMatchObject({ uid: 65532, mode: 0o40700 });
  });

  test("sets itself up, signs someone in, is healthy, and keeps its data for a new container", async () => {
    const [port, volume] = [freePort(), await newVolume()];
    const url = `http://localhost:${port}`;
    const variables = { APPPROXY_URL: url, APPPROXY_NAME: "Ekskolan" };
    const command = withPorts(config.Cmd, { 8080: port });
    const first = await newContainer(volume, variables);
    const checkHealth = async () =>
      (await first.exec(...config.Healthcheck.Test.slice(1), "--port", `${port}`)).code;
    expect(await checkHealth()).toBe(1);
    const server = await first.start(command);
    expect(await checkHealth()).toBe(0);

    const school = await School.create();
    await Bun.write(join(volume, "school.xml"), school.metadata());
    await first.exec("appproxy", "idp", "add", "school.xml");
    const added = await first.exec("appproxy", "client", "add", "--name", "Test app", "--json");
    const app = new App({ url, now: Date.now, causeOf: () => server.output }, JSON.parse(added.stdout));
    const tokens = await app.signIn(school);
    expect(await first.exec("appproxy", "doctor")).toMatchObject({ code: 0 });
    await until("a daily backup", () =>
      readdirSync(join(volume, "backups")).some((name) => name.endsWith(".db")),
    );
    expect(statSync(join(volume, "appproxy.db")).uid).toBe(65532);
    expect((await first.exec("appproxy", "install")).stderr).toMatch(/needs Linux with systemd.*container/);
    await server.stop();
    await first.remove();
    await expect(fetch(`${url}/healthz`)).rejects.toThrow();

    await (await newContainer(volume, variables)).start(command);
    const { body } = await app.refresh(tokens.refresh_token);
    expect((await app.userInfo(body.access_token)).body).toMatchObject({
      sub: tokens.claims.sub,
      name: "Åsa Öberg",
    });
  });

  test("runs the demo", async () => {
    const container = await newContainer(await newVolume());
    const port = freePort();
    const flags = [
      "--host",
      "0.0.0.0",
      "--port",
      `${port}`,
      "--url",
      `http://localhost:${port}`,
      "--data",
      "/data",
    ];
    const { output } = await container.start(["demo", ...flags, "--json"], "\n}");
    const demo = JSON.parse(output.match(/^\{$.*^\}$/ms)[0]);
    const { client_id, redirect_uri } = demo.native_client;
    const app = new App({ url: demo.issuer }, { client_id, redirect_uris: [redirect_uri] });
    const tokens = await app.tokensFrom(await visitDemoSchool(new Agent(), app));
    expect((await app.userInfo(tokens.access_token)).body.name).toBe("Alva Åkesson");
  });

  test("the compose file asks for the address, and its command gets a certificate and passes its health check", async () => {
    expect((await composeConfig({})).stderr).toContain("Set it to the public address");
    const { stdout } = await composeConfig({ APPPROXY_URL: "https://login.skola.example" });
    const service = JSON.parse(stdout).services.appproxy;
    expect(service).toMatchObject({ image: IMAGE, volumes: [{ target: "/data" }] });

    const [pebble, volume] = [await startPebble(), await newVolume()];
    servers.push(pebble);
    await $`cp ${pebble.env.NODE_EXTRA_CA_CERTS} ${volume}/root.pem`;
    const container = await newContainer(volume, {
      ...service.environment,
      NODE_EXTRA_CA_CERTS: "/data/root.pem",
    });
    const ports = { 8443: freePort(), 8080: pebble.httpPort };
    await container.start([...withPorts(service.command, ports), ...pebble.flags], '"acme_certificate"');
    expect((await container.exec(...withPorts(service.healthcheck.test.slice(1), ports))).code).toBe(0);
  });
});
