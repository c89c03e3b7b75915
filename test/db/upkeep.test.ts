import { Database } from "bun:sqlite";
import { afterAll, beforeAll, expect, test } from "bun:test";
import { rowsOf } from "../support/database";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

let proxy;

beforeAll(async () => {
  proxy = await startProxy();
});
afterAll(() => proxy.stop());

test("sign-ins go on while an erasure waits for another program to stop reading", async () => {
  const [school, app] = await Promise.all([proxy.addSchool(await School.create()), proxy.addWebApp()]);
  await app.signIn(school);
  const [{ person }] = rowsOf(proxy, "sessions");
  using reader = new Database(proxy.database, { readonly: true });
  reader.run("BEGIN; SELECT * FROM settings");

  const erasing = proxy.run("user", "erase", "asa@ekskolan.example");
  while (!(await Promise.race([erasing, Bun.sleep(500)]))) {
    const { claims } = await app.signIn(school, { response: { attributes: school.person("bo") } });
    expect(claims.sub).toBeString();
  }
  expect((await erasing).stderr).toContain("Another program is reading the database");
  expect(rowsOf(proxy, "sessions").map((session) => session.person)).not.toContain(person);
});
