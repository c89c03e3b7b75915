// The released program itself, built from this repository's history, fills a database that today's then takes over.
import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { commandsFor } from "../support/binary";
import { startProxy } from "../support/proxy";
import { messageIn, School } from "../support/school";
import { scratchDir } from "../support/scratch";

const FORMAT_1 = "6932751";
const ROOT = join(import.meta.dir, "../..");
const hasHistory = (await $`git -C ${ROOT} cat-file -e ${FORMAT_1}`.quiet().nothrow()).exitCode === 0;

async function buildRelease(commit) {
  const dir = scratchDir();
  await $`git -C ${ROOT} archive ${commit} | tar -x -C ${dir}`;
  symlinkSync(join(ROOT, "node_modules"), join(dir, "node_modules"));
  await $`${process.execPath} src/build/build.ts`.cwd(dir).quiet();
  return join(dir, "dist/appproxy");
}

/** Every row, in the columns that `shape` has, or else in all. */
function rowsIn(file, shape) {
  using sqlite = new Database(file, { readonly: true });
  const tables = shape
    ? Object.keys(shape)
    : sqlite.query("SELECT name FROM sqlite_schema WHERE type = 'table'").values().flat();
  const columnsOf = (table) =>
    shape?.[table][0] ? Object.keys(shape[table][0]).map((name) => `"${name}"`) : "*";
  return Object.fromEntries(
    tables.map((table) => [table, sqlite.query(`SELECT ${columnsOf(table)} FROM ${table}`).all()]),
  );
}

describe.skipIf(!hasHistory)("what the format 1 release stored", () => {
  let old, school, web, native, held, backup;

  beforeAll(async () => {
    const binary = await buildRelease(FORMAT_1);
    const makeFolder = async (url) => {
      const commands = commandsFor(scratchDir(), binary);
      await commands.json("init", "--url", url);
      return commands;
    };
    old = await startProxy({ makeFolder, binary });
    school = await old.addSchool(await School.create());
    web = await old.addWebApp("--scope", "profile email school");
    native = await old.addApp("--scope", "profile offline_access");

    const [agent, left, answered, asked] = [new Agent(), new Agent(), new Agent(), new Agent()];
    const leaver = await web.signIn(school, { agent: left, response: { attributes: school.person("bo") } });
    await left.get(web.logoutUrl({ id_token_hint: leaver.id_token }));
    const form = await school.formFor(old, await answered.get(web.authorizationUrl()));
    held = {
      agent,
      left,
      web: await web.signIn(school, { agent, parameters: { scope: "openid profile email school" } }),
      native: await native.signIn(school, { parameters: { scope: "openid profile offline_access" } }),
      code: answerIn(await agent.get(web.authorizationUrl())).code,
      answered: [answered, (await answered.post(`${old.url}/Saml2/acs`, form)).location],
      asked: [asked, await asked.get(web.authorizationUrl())],
      adminToken: (await old.json("admin", "token", "--name", "monitor")).token,
      metadata: await old.metadata(),
      clients: await old.json("client", "list"),
    };
    backup = join(scratchDir(), "old.db");
    await old.json("backup", backup);
    await old.stop();
  });

  const restored = async () => {
    const commands = commandsFor(scratchDir());
    await commands.json("restore", backup);
    return commands;
  };

  test("keeps every row through the migration", async () => {
    const commands = commandsFor(scratchDir());
    await Bun.write(commands.database, Bun.file(backup));
    await commands.json("client", "list");
    // Sign-ins under way gain fields, and are tried below.
    const { sign_ins, ...before } = rowsIn(backup);
    expect(before.grants.length * before.events.length * sign_ins.length).toBeGreaterThan(0);
    expect(rowsIn(commands.database, before)).toEqual(before);
  });

  describe.each([
    ["in its database", () => commandsFor(old.data)],
    ["in its backup", restored],
  ])("%s", (_, makeFolder) => {
    let proxy;
    const browser = ({ cookies }) => Object.assign(new Agent(), { cookies: new Map(cookies) });

    beforeAll(async () => {
      proxy = await startProxy({ makeFolder, port: old.port });
    });
    afterAll(() => proxy.stop());

    test("keeps sign-ins that were under way", async () => {
      const { sub } = held.web.claims;
      expect((await web.redeem(held.code)).status).toBe(200);
      expect((await web.tokensFrom(await browser(held.answered[0]).get(held.answered[1]))).claims.sub).toBe(
        sub,
      );
      const page = await school.answer(proxy, browser(held.asked[0]), held.asked[1]);
      expect((await web.tokensFrom(page)).claims.sub).toBe(sub);
    });

    test("keeps keys, apps and the admin token", async () => {
      await jwtVerify(held.web.id_token, createRemoteJWKSet(new URL(`${proxy.url}/OIDC/jwks`)));
      const certificates = (xml) => xml.match(/X509Certificate>[^<]+/g);
      expect(certificates(await proxy.metadata())).toEqual(certificates(held.metadata));
      expect(await proxy.json("client", "list")).toMatchObject(held.clients);
      const headers = { authorization: `Bearer ${held.adminToken}` };
      expect((await fetch(`${proxy.url}/admin/api/clients`, { headers })).status).toBe(200);
    });

    test("keeps tokens, and each person's sub", async () => {
      for (const [app, tokens] of [
        [web, held.web],
        [native, held.native],
      ]) {
        const { sub } = tokens.claims;
        expect((await app.userInfo(tokens.access_token)).body).toMatchObject({ sub, name: "Åsa Öberg" });
        const { access_token } = (await app.refresh(tokens.refresh_token)).body;
        expect((await app.userInfo(access_token)).body.sub).toBe(sub);
        expect((await app.signIn(school)).claims.sub).toBe(sub);
      }
    });

    test("keeps the session, which can be signed out, and the doubt after a sign-out", async () => {
      const agent = browser(held.agent);
      const tokens = await web.tokensFrom(await agent.get(web.authorizationUrl({ prompt: "none" })));
      expect(tokens.claims).toMatchObject({ sub: held.web.claims.sub, sid: held.web.claims.sid });
      expect(tokens.claims).not.toHaveProperty("name");
      await agent.get(web.logoutUrl({ id_token_hint: held.web.id_token }));
      expect((await web.userInfo(tokens.access_token)).status).toBe(401);
      expect(messageIn(await browser(held.left).get(web.authorizationUrl())).xml).toContain(
        'ForceAuthn="true"',
      );
    });
  });
});
