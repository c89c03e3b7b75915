// A scratch instance on which the manual's commands can run, with something real behind each placeholder.
import { cpSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Agent } from "../support/agent";
import { appproxy } from "../support/binary";
import { serveMetadata, startFederation } from "../support/feed";
import { png } from "../support/pictures";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";
import { freePort, scratchDir } from "../support/scratch";

/** It is stopped before any command runs, so that nothing acts on the example addresses that they set. */
async function makeModel() {
  const proxy = await startProxy();
  const school = await proxy.addSchool(await School.create());
  const next = await proxy.addSchool(
    await School.create("ekskolan.example", { entityId: "https://new.ekskolan.example/saml" }),
  );
  const app = await proxy.addWebApp();
  // The manual calls its pupil elev, and may rename or erase her. So IDENTIFIER is someone else.
  for (const user of ["elev", "asa"]) {
    await app.signIn(school, {
      parameters: { idp_hint: school.entityId },
      response: { attributes: school.person(user) },
    });
  }
  const { reference } = await new Agent().get(app.authorizationUrl({ client_id: "unknown" }));
  await proxy.stop();
  const placeholders = {
    CLIENT_ID: app.id,
    ENTITY_ID: school.entityId,
    OLD_ENTITY_ID: school.entityId,
    NEW_ENTITY_ID: next.entityId,
    IDENTIFIER: "asa@ekskolan.example",
    REFERENCE: reference,
  };
  return { data: proxy.data, placeholders };
}

export async function startWorld() {
  const [model, federation, joining] = await Promise.all([
    makeModel(),
    School.create("lindskolan.example").then((member) => startFederation([member])),
    School.create("bokskolan.example").then((school) => serveMetadata(school.metadata())),
  ]);
  const files = {
    xml: joining.body,
    crt: federation.key.certificate,
    pem: federation.key.certificate,
    png: png(64, 64),
  };
  const addresses = { "idp add": joining.url, "federation add": federation.url };
  const nowhere = `http://127.0.0.1:${freePort()}`;

  /** One page's own copy. `run` gives { code, stdout, stderr }. */
  function newInstance() {
    const cwd = scratchDir();
    cpSync(model.data, join(cwd, "data"), { recursive: true });

    function fillIn(name, word) {
      if (Object.hasOwn(model.placeholders, word)) return model.placeholders[word];
      if (addresses[name] && /^https?:|^URL/.test(word)) return addresses[name];
      if (/^[A-Z\d]{4}-[A-Z\d]{4}$/.test(word)) return model.placeholders.REFERENCE;
      const file = join(cwd, word);
      const content = !word.includes(":") && files[word.match(/\.(\w+)$/)?.[1]];
      if (word.startsWith("/") || content) mkdirSync(dirname(file), { recursive: true });
      if (content && !existsSync(file)) writeFileSync(file, content);
      return word.startsWith("/") ? file : word;
    }

    async function run(name, args, output) {
      const data = name === "init" ? scratchDir() : join(cwd, "data");
      const env = { APPPROXY_DATA: data, HTTP_PROXY: nowhere, HTTPS_PROXY: nowhere };
      const result = await appproxy(
        args.map((word) => fillIn(name, word)),
        { cwd, env, stdin: "ignore" },
      );
      if (output) await Bun.write(join(cwd, output), result.stdout);
      return result;
    }
    return { run };
  }

  return { newInstance, stop: () => Promise.all([federation.stop(), joining.stop()]) };
}
