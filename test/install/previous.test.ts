import { expect, test } from "bun:test";
import { join } from "node:path";
import { isOutgrown } from "../../src/install/previous";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";
import { scratchDir, scratchFile } from "../support/scratch";

test("the copy that a killed upgrade left is not one to go back to once someone has signed in", async () => {
  const proxy = await startProxy();
  const [school, app] = await Promise.all([proxy.addSchool(await School.create()), proxy.addWebApp()]);
  const copy = join(scratchDir(), "appproxy.db.before-upgrade");
  await app.signIn(school);
  await proxy.json("backup", copy);
  const atOnce = isOutgrown(copy, proxy.database);
  await app.signIn(school).finally(proxy.stop);
  expect([atOnce, isOutgrown(copy, proxy.database)]).toEqual([false, true]);
  expect(isOutgrown(copy, scratchFile("damaged by the upgrade"))).toBe(false);
});
