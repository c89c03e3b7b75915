// Holds `user export` and `user erase` to the database: every table, and every column of one that is about people,
// must be listed here.
import { Database } from "bun:sqlite";
import { afterAll, beforeAll, expect, test } from "bun:test";
import { isoTime } from "../../../src/time";
import { addAdministrator, enterConsole } from "../../support/console";
import { rowsOf, storedBytes } from "../../support/database";
import { startProxy } from "../../support/proxy";
import { NAME_ID, School } from "../../support/school";
import { freePort } from "../../support/scratch";

const words = (text) => text.trim().split(/\s+/);

const ABOUT_NOBODY = words(`
  acme_accounts acme_certificates alert_state backup_state browser_sids clients daily_totals hash_keys idp_entries idp_settings
  key_pairs logos metadata_handover old_secrets outcomes own_claims realms seen_messages served_certificate settings sign_outs
  sources sqlite_sequence`);

/**
 * `told` columns must be in the export, value by value. `summed` ones are hashes that it counts, or ids that it
 * gives in words. `inner` ones say nothing about the person: row ids, secrets and times of sweeping.
 */
const ABOUT_PEOPLE = {
  sessions: {
    told: "idp claims facts auth_time acr assurances name_id session_index expires_at",
    inner: "id person cookie_hash name_id_hash scopes sweep_at is_unconfirmed settings_version browser_id",
  },
  session_apps: { told: "client_id sub", inner: "sid session_id" },
  grants: {
    told: "client_id scopes idp sub claims facts auth_time acr created_at",
    inner: "id person session_id sid code_hash code_binding spent_code tokens named_claims sweep_at",
  },
  earlier_tokens: { inner: "grant_id serial tokens" },
  sign_ins: {
    told: "idp client_id answer",
    inner:
      "position id stage person browser_hash request question finish_hash grant_id expires_at sweep_at console_note browser_state",
  },
  browsers: { told: "idp sweep_at", summed: "is_held", inner: "id person key_hash has_other_schools" },
  logout_notices: { told: "client_id sub", inner: "id sid began_here attempts due_at" },
  events: { told: "at kind code detail reference client_id idp actor fix", inner: "id person" },
  aliases: { told: "idp", summed: "alias", inner: "person sweep_at" },
  mismatches: { told: "realm seen_at", inner: "name holder lasting aliases sweep_at" },
  blocks: { told: "realm created_at label note", inner: "alias person entry spent_in" },
  people: { told: "realm", summed: "lasting", inner: "person" },
  names: { told: "realm", summed: "name", inner: "person era turn retired_from" },
  admins: {
    told: "id name role realm invited_by created_at signed_in_at",
    summed: "passkeys",
    inner: "person",
  },
  admin_credentials: { told: "kind name role created_at", inner: "id admin_id secret_hash expires_at" },
};

/** A keyed hash of a NameID and the school's session index, for the minutes in which an old answer could be used. */
const SHORT_LIVED = ["school_logouts"];

/** What docs/people.md says that erasing keeps. */
const KEPT = ["blocks", "names", "people"];

/** Of what is stored as JSON, these parts are about the message or the settings. */
const INNER_KEYS = words(
  "format nameIdHash person aliases timing settingsVersion remarks expiresAt isMismatch",
);

const NAME = "vilhelmina@ekskolan.example";
const VALUES = ["Vilhelmina", "Sällsyntsson", "vilhelmina@", "her-name-id", "her-session", "A note on her"];

let proxy, school, app, traces, grantIds, admin;

const schema = () => {
  using sqlite = new Database(proxy.database, { readonly: true });
  const tables = sqlite.query("SELECT name FROM sqlite_schema WHERE type = 'table'").values().flat();
  return new Map(tables.map((table) => [table, sqlite.prepare(`SELECT * FROM ${table}`).columnNames]));
};

/** By table, every row that leads to her. */
function herRows() {
  const isHers = (row) =>
    ("serial" in row && grantIds.includes(row.grant_id)) ||
    traces.some((trace) => JSON.stringify(row).includes(trace));
  const found = [...schema().keys()].map((table) => [table, rowsOf(proxy, table).filter(isHers)]);
  return Object.fromEntries(found.filter(([, rows]) => rows.length > 0));
}

function leavesOf(value) {
  if (typeof value === "string" && /^[[{]/.test(value)) return leavesOf(JSON.parse(value));
  if (typeof value === "number") return [isoTime(value)];
  if (value === null || typeof value !== "object") return value ? [value] : [];
  return Object.entries(value).flatMap(([key, part]) => (INNER_KEYS.includes(key) ? [] : leavesOf(part)));
}

async function expectAllExported() {
  const rows = herRows();
  const exported = await proxy.json("user", "export", NAME);
  const json = JSON.stringify(exported);
  const missing = Object.entries(rows).flatMap(([table, found]) =>
    words(ABOUT_PEOPLE[table].told ?? "").flatMap((column) =>
      found
        .flatMap((row) => leavesOf(row[column] ?? null))
        .filter((leaf) => !json.includes(JSON.stringify(leaf)))
        .map((leaf) => `${table}.${column}: ${leaf}`),
    ),
  );
  expect(missing).toEqual([]);
  expect(exported.keyed_hashes).toEqual({
    identifiers: rows.aliases.length,
    name: true,
    lasting_identifier: true,
  });
  expect(exported.browsers).toHaveLength(rows.browsers?.length ?? 0);
  return Object.keys(rows);
}

const says = (account = "her-account") => ({
  nameId: { value: "her-name-id", format: NAME_ID.persistent },
  sessionIndex: "her-session",
  attributes: {
    ...school.person("vilhelmina", "Vilhelmina", "Sällsyntsson"),
    groups: "her-group",
    objectidentifier: account,
  },
});

/** She signs in and refreshes, and stands at "Is this you?" on another tablet. */
async function useApp() {
  const parameters = { scope: "openid profile email" };
  const tokens = await app.signIn(school, { parameters, response: says() });
  await app.refresh(tokens.refresh_token);
  const question = await app.visit(school, {
    parameters,
    response: { ...says(), authnInstant: Date.now() - 600_000 },
  });
  expect(question.isQuestion).toBe(true);
  const hers = rowsOf(proxy, "grants").filter(({ sub }) => sub === tokens.claims.sub);
  const { person } = hers[0];
  const hashes = [
    ...rowsOf(proxy, "aliases").flatMap((row) => (row.person === person ? row.alias : [])),
    ...rowsOf(proxy, "people").flatMap((row) => (row.person === person ? row.lasting : [])),
    ...rowsOf(proxy, "sessions").flatMap((row) => (row.person === person ? row.name_id_hash : [])),
  ];
  grantIds = hers.map(({ id }) => id);
  traces = [...VALUES, "her-account", person, tokens.claims.sub, ...hashes];
  return { tokens, question };
}

beforeAll(async () => {
  proxy = await startProxy();
  school = await proxy.addSchool(await School.create("ekskolan.example", { logout: "Redirect" }));
  const unanswered = ["--backchannel-logout-uri", `http://127.0.0.1:${freePort()}/logout`];
  app = await proxy.addWebApp("--scope", "profile email", "--allow", "group=her-group", ...unanswered);
  await app.signIn(school, {
    response: { attributes: { ...school.person("kvar", "Kvar"), groups: "her-group" } },
  });
});
afterAll(() => proxy.stop());

test("every table is classified, and every column of one that is about people", () => {
  const tables = schema();
  expect([...tables.keys()].sort()).toEqual(
    [...ABOUT_NOBODY, ...SHORT_LIVED, ...Object.keys(ABOUT_PEOPLE)].sort(),
  );
  for (const [table, kinds] of Object.entries(ABOUT_PEOPLE)) {
    expect([table, Object.values(kinds).flatMap(words).sort()]).toEqual([
      table,
      tables.get(table).toSorted(),
    ]);
  }
});

test("the export has everything that any table holds about her", async () => {
  await useApp();
  await proxy.json("user", "block", NAME, "--note", "A note on her");
  const whileBlocked = await expectAllExported();
  await proxy.json("user", "unblock", NAME);

  await useApp();
  await app.visit(school, { response: says("another-account") });
  admin = await addAdministrator(proxy, school, "vilhelmina", "admin");
  await admin.submit("/tokens", { name: "Her script", role: "admin" });
  traces.push(admin.id);
  const covered = new Set([...whileBlocked, ...(await expectAllExported())]);
  expect([...covered].sort()).toEqual(Object.keys(ABOUT_PEOPLE).sort());
});

test("the plain words have her details and her id in the app, and each export is an event", async () => {
  const { stdout } = await proxy.run("user", "export", NAME);
  const [{ sub }] = (await proxy.json("user", "find", NAME))[0].subs;
  for (const told of [
    "given name: Vilhelmina",
    "her-group",
    "her-name-id",
    `Test app: ${sub}`,
    "Her script",
  ]) {
    expect(stdout).toContain(told);
  }
  const { submit } = await enterConsole(proxy);
  const file = await submit("/people/export", { identifier: NAME, format: "text" });
  expect([file.headers.get("content-disposition"), file.headers.get("cache-control")]).toEqual([
    expect.stringMatching(/^attachment; filename="person-\w{8}\.txt"$/),
    "no-store",
  ]);
  expect(file.html).toContain("given name: Vilhelmina");
  const { html } = await submit("/people/export", { identifier: NAME, format: "json" });
  expect(JSON.parse(html).subs).toMatchObject([{ client_id: app.id, sub }]);
  const events = await proxy.json("events", "--kind", "change");
  expect(events.filter(({ code }) => code === "user_exported")).toHaveLength(5);
});

test("erasing leaves nothing, and a Yes that she had yet to press signs nobody in", async () => {
  await proxy.json("admin", "remove", admin.id);
  const { question } = await useApp();
  await proxy.json("user", "erase", NAME);
  expect(Object.keys(herRows()).sort()).toEqual(["names", "people"]);
  expect(VALUES.filter((value) => storedBytes(proxy).includes(value))).toEqual([]);
  expect((await question.say("yes")).status).toBe(400);
});

test("of a block, erasing leaves only keyed hashes", async () => {
  await useApp();
  await proxy.json("user", "block", NAME, "--note", "A note on her");
  await proxy.json("user", "erase", NAME);
  expect(Object.keys(herRows()).sort()).toEqual(KEPT);
  expect(VALUES.filter((value) => storedBytes(proxy).includes(value))).toEqual([]);
});

test("someone who is being asked at their very first sign-in can be erased", async () => {
  const attributes = { ...school.person("ny", "Nykomling"), groups: "her-group" };
  const question = await app.visit(school, { response: { attributes, authnInstant: Date.now() - 600_000 } });
  expect([question.isQuestion, storedBytes(proxy).includes("Nykomling")]).toEqual([true, true]);
  await proxy.json("user", "erase", "ny@ekskolan.example");
  expect(storedBytes(proxy).includes("Nykomling")).toBe(false);
  expect((await question.say("yes")).status).toBe(400);
});

test("the words of a block on someone who has never signed in are exported and erased too", async () => {
  await proxy.json("user", "block", "okand@ekskolan.example", "--note", "Begins in May");
  expect((await proxy.run("user", "export", "okand@ekskolan.example")).stdout).toContain(
    "Note: Begins in May",
  );
  await proxy.json("user", "erase", "okand@ekskolan.example");
  expect(["okand", "Begins in May"].filter((value) => storedBytes(proxy).includes(value))).toEqual([]);
  const attributes = { ...school.person("okand"), groups: "her-group" };
  expect((await app.visit(school, { response: { attributes } })).status).toBe(403);
});
