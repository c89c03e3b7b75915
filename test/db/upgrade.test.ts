// The released program itself, built from this repository's history, fills a database that today's then takes over.
import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { join } from "node:path";
import { $ } from "bun";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { commandsFor } from "../support/binary";
import { addAdministrator, apiWith, throughSchool } from "../support/console";
import { at } from "../support/directory";
import { startProxy } from "../support/proxy";
import { buildRelease, RELEASES } from "../support/releases";
import { messageIn, School } from "../support/school";
import { scratchDir } from "../support/scratch";

const ROOT = join(import.meta.dir, "../..");
const hasHistory = (await $`git -C ${ROOT} cat-file -e ${RELEASES[1]}`.quiet().nothrow()).exitCode === 0;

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

const as = (school, user, more) => ({
  ...at(school),
  response: { attributes: { ...school.person(user), ...more } },
});

/** What format 2 added: administrators and blocks, here at a school that has changed IdP. */
async function addPeople(old, app) {
  const home = "https://new.bok.example";
  const first = await old.addSchool(await School.create("bok.example"));
  const admin = await addAdministrator(old, first, "rektor", "admin");
  const subs = {};
  for (const user of ["anna", "bo"]) subs[user] = (await app.signIn(first, as(first, user))).claims.sub;
  await old.json("user", "block", "bo@bok.example");
  await old.json("user", "block", "cia@bok.example");
  const next = await School.create("bok.example", { entityId: home, ssoUrl: `${home}/sso` });
  await old.addSchool(next, "--replaces", first.entityId);
  await throughSchool(old, next, admin.agent, await admin.agent.get(`${old.url}/admin`), "rektor");
  const { token } = await old.json("admin", "token");
  return {
    app,
    next,
    subs,
    adminAgent: admin.agent,
    admins: (await apiWith(old, token)("GET", "/admins")).body,
  };
}

describe.skipIf(!hasHistory).each([1, 2])("what the format %d release stored", (format) => {
  let old, school, web, native, held, people, backup;

  beforeAll(async () => {
    const binary = await buildRelease(RELEASES[format]);
    const makeFolder = async (url) => {
      const commands = commandsFor(scratchDir(), binary);
      await commands.json("init", "--url", url);
      return commands;
    };
    old = await startProxy({ makeFolder, binary });
    school = await old.addSchool(await School.create());
    web = await old.addWebApp("--scope", "profile email school", "--idp", school.entityId);
    native = await old.addApp("--scope", "profile offline_access", "--idp", school.entityId);
    if (format === 2) people = await addPeople(old, await old.addWebApp());

    const [agent, left, answered, asked] = [new Agent(), new Agent(), new Agent(), new Agent()];
    const leaver = await web.signIn(school, { agent: left, response: { attributes: school.person("bo") } });
    await left.get(web.logoutUrl({ id_token_hint: leaver.id_token }));
    const form = await school.formFor(old, await answered.get(web.authorizationUrl()));
    held = {
      agent,
      left,
      leaverSub: leaver.claims.sub,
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
    // Sign-ins under way gain fields, and administrators' aliases move. Both are tried below.
    const { sign_ins, aliases, ...before } = rowsIn(backup);
    for (const admin of before.admins ?? []) delete admin.aliases;
    expect(before.grants.length * before.events.length * sign_ins.length).toBeGreaterThan(0);
    expect(rowsIn(commands.database, before)).toEqual(before);
    expect(rowsIn(commands.database, { aliases }).aliases).toEqual(expect.arrayContaining(aliases));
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

    test("keeps the sub when the school's lasting identifier is first seen, and follows it from then on", async () => {
      const { sub } = (await web.signIn(school, as(school, "bo", { objectidentifier: "B" }))).claims;
      expect(sub).toBe(held.leaverSub);
      expect((await web.signIn(school, as(school, "bosse", { objectidentifier: "B" }))).claims.sub).toBe(sub);
    });

    if (format === 2) {
      test("keeps blocks, which can be listed and lifted, and each sub from before a change of IdP", async () => {
        const { app, next, subs } = people;
        for (const user of ["bo", "cia"]) expect((await app.visit(next, as(next, user))).status).toBe(403);
        const blocks = await proxy.json("user", "blocks");
        expect(blocks).toMatchObject([{ idp: next.entityId, identifier: null }, { school: "every school" }]);
        await proxy.json("user", "unblock", "bo@bok.example");
        await proxy.json("user", "unblock", blocks[1].id);
        for (const user of ["anna", "bo"])
          expect((await app.signIn(next, as(next, user))).claims.sub).toBe(subs[user]);
        await app.signIn(next, as(next, "cia"));
      });

      test("keeps the administrator, who is found by name and signs in", async () => {
        expect(await proxy.json("admin", "list")).toMatchObject(people.admins);
        expect(await proxy.json("user", "find", "rektor@mail.bok.example")).toMatchObject([
          { administrator: "rektor" },
        ]);
        const titleFor = async (agent) => (await agent.get(`${proxy.url}/admin/settings`)).title;
        // A restore ends console sessions.
        expect((await titleFor(browser(people.adminAgent))) === "Settings").toBe(makeFolder !== restored);
        const agent = new Agent();
        await throughSchool(proxy, people.next, agent, await agent.get(`${proxy.url}/admin`), "rektor");
        expect(await titleFor(agent)).toBe("Settings");
      });
    }

    test("keeps the session, which can be signed out, and the doubt after a sign-out", async () => {
      const agent = browser(held.agent);
      const tokens = await web.tokensFrom(await agent.get(web.authorizationUrl({ prompt: "none" })));
      expect(tokens.claims).toMatchObject({ sub: held.web.claims.sub, sid: held.web.claims.sid });
      expect(tokens.claims.name).toBe(held.web.claims.name);
      await agent.get(web.logoutUrl({ id_token_hint: held.web.id_token }));
      expect((await web.userInfo(tokens.access_token)).status).toBe(401);
      expect(messageIn(await browser(held.left).get(web.authorizationUrl())).xml).toContain(
        'ForceAuthn="true"',
      );
    });
  });
});
