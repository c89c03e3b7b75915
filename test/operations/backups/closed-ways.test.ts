import { Database } from "bun:sqlite";
import { afterAll, beforeAll, expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { Agent } from "../../support/agent";
import { addAdministrator, apiWith, enterConsole, throughSchool } from "../../support/console";
import { rowsOf } from "../../support/database";
import { startProxy } from "../../support/proxy";
import { School } from "../../support/school";
import { scratchDir } from "../../support/scratch";

const backup = join(scratchDir(), "backup.db");
let proxy, ways;

function setPasskey(id) {
  using sqlite = new Database(proxy.database);
  const passkey = {
    id,
    publicKey: id,
    counter: 0,
    transports: [],
    host: "localhost",
    createdAt: 1,
    usedAt: null,
  };
  sqlite.run("PRAGMA busy_timeout = 5000");
  sqlite.run("UPDATE admins SET passkeys = ? WHERE name = 'stays'", [JSON.stringify([passkey])]);
}

beforeAll(async () => {
  proxy = await startProxy();
  const school = await proxy.addSchool(await School.create());
  const administrator = (name) => addAdministrator(proxy, school, name, "admin");
  const [stays, removed, blocked] = await Promise.all(
    ["stays", "removed", "blocked", "renamed"].map(administrator),
  );
  setPasskey("lost");
  const [kept, revoked] = await Promise.all(
    ["kept", "revoked"].map((name) => proxy.json("admin", "token", "--name", name)),
  );
  const [open, used] = await Promise.all(
    ["open", "used"].map((name) => proxy.json("admin", "invite", "--name", name, "--role", "admin")),
  );
  const linked = await enterConsole(proxy);
  await proxy.json("backup", backup);

  await proxy.json("admin", "remove", "removed");
  await proxy.json("user", "block", `blocked@${school.domain}`, "--note", "left in May");
  await proxy.json("user", "rename", `renamed@${school.domain}`, `married@${school.domain}`);
  setPasskey("new");
  await proxy.json("admin", "revoke", revoked.id);
  const guest = new Agent();
  await throughSchool(proxy, school, guest, await guest.get(used.url), "used");
  await proxy.addApp("--name", "Added later");

  ways = {
    "session of stays": () => stays.open(""),
    "session of removed": () => removed.open(""),
    "session of blocked": () => blocked.open(""),
    "session by link": () => linked.open(""),
    "kept token": () => apiWith(proxy, kept.token)("GET", "/admins"),
    "revoked token": () => apiWith(proxy, revoked.token)("GET", "/admins"),
    "open invitation": () => new Agent().get(open.url),
    "used invitation": () => new Agent().get(used.url),
  };
});
afterAll(() => proxy.stop());

async function openWays() {
  const open = [];
  for (const [name, attempt] of Object.entries(ways)) if ((await attempt()).status === 200) open.push(name);
  return open;
}

const administrators = async () => (await proxy.json("admin", "list")).map(({ name }) => name).sort();

test("over newer data, what was closed stays closed, and the output says what is undone", async () => {
  const before = await openWays();
  expect(before).toEqual(["session of stays", "session by link", "kept token", "open invitation"]);
  await proxy.stop();
  const { stdout } = await proxy.run("restore", backup, "--force");
  await proxy.start();

  expect(await openWays()).toEqual(before);
  expect(await administrators()).toEqual(["open", "stays"]);
  expect(JSON.parse(rowsOf(proxy, "admins")[0].passkeys)).toMatchObject([{ id: "new" }]);
  const [, undone, closed] = stdout.split("\n\n");
  for (const words of [
    "administrator used",
    "block on blocked@",
    "left in May",
    "new user name",
    "Added later",
  ])
    expect(undone).toContain(words);
  for (const words of [
    "administrator removed",
    "administrator blocked",
    "token revoked",
    "invitation to used",
  ]) {
    expect(closed).toContain(words);
  }
  expect(await proxy.json("events", "--kind", "change")).toContainEqual(
    expect.objectContaining({ code: "restored", actor: "command line" }),
  );
});

test.each([
  ["an empty folder", () => {}],
  ["another server's data", () => proxy.json("init", "--url", proxy.url)],
])("over %s, sessions and invitations end, and the output names who can still get in", async (_, fill) => {
  await proxy.stop();
  rmSync(proxy.data, { recursive: true });
  await fill();
  const { stdout } = await proxy.run("restore", backup, "--force");
  await proxy.start();

  expect(await openWays()).toEqual(["kept token", "revoked token"]);
  expect(await administrators()).toEqual(["blocked", "removed", "renamed", "stays"]);
  const warning = stdout.slice(stdout.indexOf("work until you remove them"));
  for (const words of ["administrator removed", "token revoked"]) expect(warning).toContain(words);
});
