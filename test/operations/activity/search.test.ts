import { afterAll, beforeAll, expect, test } from "bun:test";
import { searchEvents } from "../../../src/operations/activity/events";
import { startProxyWithClock } from "../../support/proxy";

const EVENTS = 30_000;
let proxy, app;

beforeAll(async () => {
  proxy = await startProxyWithClock();
  app = await proxy.addApp();
  proxy.context.db.sqlite.run(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${EVENTS})
     INSERT INTO events (at, kind, code, detail, client_id)
     SELECT ?, 'sign_in', 'signed_in', i, iif(i % 9000 = 1, ?, 'other') FROM n`,
    [proxy.now(), app.id],
  );
});
afterAll(() => proxy.stop());

const details = async (query, limit) =>
  (await searchEvents(proxy.context, { kind: "sign_in", ...query }, limit)).map(({ detail }) =>
    Number(detail),
  );

test("a search through many events finds the few that match, and lets other work in meanwhile", async () => {
  const search = details({ client_id: app.id });
  let turns = 0;
  while (!(await Promise.race([search, new Promise((resolve) => setImmediate(resolve))]))) turns++;
  expect(await search).toEqual([27_001, 18_001, 9001, 1]);
  expect(turns).toBeGreaterThan(2);
});

test("no event is lost or repeated between the steps of a search", async () => {
  expect(await details({}, 6000)).toEqual(Array.from({ length: 6000 }, (_, place) => EVENTS - place));
});
