import { afterAll, beforeAll, expect, test } from "bun:test";
import { enterConsole } from "../../support/console";
import { startProxy } from "../../support/proxy";
import { School } from "../../support/school";

let proxy;

beforeAll(async () => {
  proxy = await startProxy();
});
afterAll(() => proxy.stop());

test("a pupil whom a rule refuses is shown as the rule working, and keeps the kind and code in JSON", async () => {
  const school = await proxy.addSchool(await School.create());
  await (await proxy.addWebApp("--allow", "role=teacher")).visit(school);
  const desk = await enterConsole(proxy);

  expect(await proxy.json("events", "--kind", "failure")).toMatchObject([
    { kind: "failure", code: "access_refused" },
  ]);
  expect((await proxy.run("events")).stdout).toContain("access_refused  Rule applied");
  const { html } = await desk.open("/events?kind=failure");
  expect(html).toMatch(/neutral[^>]*>Rule applied/);
  expect(html).not.toContain(">Failure<");
  expect((await desk.open("")).text).not.toContain("Latest failures");
  expect(await proxy.json("activity", "--days", "1")).toMatchObject([{ failures: 0 }]);
});
