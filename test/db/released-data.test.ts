// Data that an earlier release stored must go on working. When this fails, mend the code, not the fixture.
import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { MIGRATIONS, migrate } from "../../src/db/migrations";
import { Agent } from "../support/agent";
import { App } from "../support/app";
import { commandsFor } from "../support/binary";
import { throughSchool } from "../support/console";
import { startProxyWithClock } from "../support/proxy";
import { School } from "../support/school";
import { scratchDir } from "../support/scratch";
import format1 from "./format-1.json";
import format2 from "./format-2.json";

const FIXTURES = [
  [1, format1],
  [2, format2],
];

test.each(FIXTURES)("the migration to format %d is as it was released", (format, { migrationHash }) => {
  expect(Bun.CryptoHasher.hash("sha256", MIGRATIONS[format - 1], "hex")).toBe(migrationHash);
});

/** The fixture in its own format, with key pairs from a new `init`. */
async function releasedFolder(url, format, tables) {
  const donor = commandsFor(scratchDir());
  await donor.json("init", "--url", url);
  using keys = new Database(donor.database);
  const addresses = keys.query("SELECT * FROM settings").all();
  const key_pairs = keys
    .query("SELECT id, purpose, state, private_key, public_key, created_at FROM key_pairs")
    .all();

  const commands = commandsFor(scratchDir());
  using sqlite = new Database(commands.database);
  migrate(sqlite, 0, MIGRATIONS.slice(0, format));
  for (const [table, rows] of Object.entries({
    ...tables,
    key_pairs,
    settings: [...tables.settings, ...addresses],
  })) {
    for (const row of rows) {
      const columns = Object.keys(row);
      sqlite.run(
        `INSERT INTO ${table} (${columns.map((name) => `"${name}"`)}) VALUES (${columns.map(() => "?")})`,
        Object.values(row),
      );
    }
  }
  return commands;
}

describe.each(FIXTURES)("data in format %d", (format, { held, tables, writtenAt }) => {
  let proxy, app, school;

  beforeAll(async () => {
    proxy = await startProxyWithClock({ makeFolder: (url) => releasedFolder(url, format, tables) });
    proxy.advance(writtenAt - Date.now());
    app = new App(proxy, {
      client_id: "reading",
      client_secret: held.client_secret,
      redirect_uris: ["https://app.example/cb"],
    });
    school = await School.create();
  });
  afterAll(() => proxy.stop());

  test("keeps its tokens, its session and its admin token working", async () => {
    expect((await app.userInfo(held.access_token)).body).toMatchObject({ sub: held.sub, name: "Åsa Öberg" });
    expect((await app.refresh(held.used_refresh_token)).body.refresh_token).toBe(held.refresh_token);
    expect((await app.refresh(held.refresh_token)).status).toBe(200);

    const agent = new Agent();
    agent.cookies.set("appproxy_session", held.session_cookie);
    expect((await app.tokensFrom(await agent.get(app.authorizationUrl()))).claims.sub).toBe(held.sub);
    expect(
      (await fetch(`${proxy.url}/metrics`, { headers: { authorization: `Bearer ${held.admin_token}` } }))
        .status,
    ).toBe(200);
  });

  test("keeps the school's settings, and gives the person the same sub at a new sign-in", async () => {
    expect((await proxy.json("user", "find", "asa@ekskolan.example"))[0].apps[0].sub).toBe(held.sub);
    await proxy.addSchool(school, "--confirm-same-school");
    expect(await proxy.json("idp", "show", school.entityId)).toMatchObject({
      scopes: ["elev.ekskolan.example"],
      attribute_names: { firstName: "givenName" },
      subject_source: "eduPersonPrincipalName",
    });
    expect((await app.signIn(school)).claims.sub).toBe(held.sub);
  });

  if (format === 1) return;

  test("keeps its blocks and its administrator", async () => {
    const as = (user) => ({ response: { attributes: school.person(user) } });
    for (const user of ["bo", "cia"]) expect((await app.visit(school, as(user))).status).toBe(403);
    await proxy.json("user", "unblock", "bo@ekskolan.example");
    expect((await app.signIn(school, as("bo"))).claims.sub).toBe(held.blocked_sub);

    expect(await proxy.json("user", "find", "rektor@ekskolan.example")).toMatchObject([
      { administrator: "rektor" },
    ]);
    const agent = new Agent();
    await throughSchool(proxy, school, agent, await agent.get(`${proxy.url}/admin`), "rektor");
    expect((await agent.get(`${proxy.url}/admin/settings`)).title).toBe("Settings");
  });
});
