import { Database } from "bun:sqlite";
import { locatorOf } from "../../../src/oidc/tokens/token-format";
import { until } from "../../support/scratch";
import { setUpWithGrants } from "../grants";
import { latencyDuring, middleRound } from "../load";
import { atMost, bounded, compared, figure, note, under } from "../report";
import { ENDPOINTS, race, serveGrants } from "./tokens";

const SIZES = [1000, 100_000, 1_000_000];
const EXPIRED = 50_000;
/** Times the cost with the fewest. Past SQLite's own cache, a lookup fetches a page or two from the system. */
const MOST = 1.55;

/** Ends grants all over the table, which is the most work for the sweep, but none that the requests use. */
function expireSome({ proxy, grants }) {
  using sqlite = new Database(proxy.database);
  const inUse = new Set(grants.map(({ accessToken }) => locatorOf(accessToken).grantId));
  const others = sqlite
    .query("SELECT id FROM grants")
    .values()
    .flat()
    .filter((id) => !inUse.has(id));
  const step = Math.floor(others.length / EXPIRED);
  const ids = JSON.stringify(others.filter((_, index) => index % step === 0).slice(0, EXPIRED));
  const chosen = "(SELECT value FROM json_each(?))";
  const expired = "json_set(tokens, '$.accessExpiresAt', 0, '$.refreshExpiresAt', 0)";
  sqlite.run(`UPDATE grants SET sweep_at = 0, tokens = ${expired} WHERE id IN ${chosen}`, [ids]);
}

/** A server sweeps a second after it starts. */
async function latencyDuringSweep({ setup, server, work }) {
  await server.stop();
  expireSome(setup);
  const restarted = await setup.serve();
  using sqlite = new Database(setup.proxy.database, { readonly: true });
  const anyDue = sqlite.query("SELECT 1 FROM grants WHERE sweep_at = 0 LIMIT 1");
  let turn = 0;
  const mixed = (connection) => (turn++ % 4 === 0 ? work.refresh : work.userInfo)(connection);

  const start = performance.now();
  const { p99, worst, count } = await latencyDuring(restarted, mixed, () =>
    until("the sweep to end", () => !anyDue.get(), 180_000),
  );
  const seconds = (performance.now() - start) / 1000;
  note(
    `The sweep took ${figure(seconds, "s")}. The slowest of ${count} requests meanwhile took ${figure(worst, "ms")}.`,
  );
  return bounded(
    `UserInfo and refresh p99 while ${figure(EXPIRED)} of ${figure(SIZES.at(-1))} grants are swept`,
    "ms",
    p99,
    under(50),
  );
}

/** A virtual machine may drop an idle file from its cache, and the figure would then be its disk's. */
const readIntoCache = ({ setup }) => Bun.file(setup.proxy.database).stream().pipeTo(new WritableStream());

export async function manyGrants(school) {
  const contestants = [];
  for (const size of SIZES) contestants.push(await serveGrants(await setUpWithGrants(school, size)));

  const rows = [];
  for (const [endpoint, name] of Object.entries(ENDPOINTS)) {
    await Promise.all(contestants.map(readIntoCache));
    const [few, ...many] = await race(contestants, endpoint, 9);
    for (const [index, more] of many.entries()) {
      const work = `${name} with ${figure(SIZES[index + 1])} grants`;
      const [withMore, withFew] = middleRound("rate", more, few).map((rate) => 1e6 / rate);
      rows.push(compared(work, "µs each", withMore, `with ${figure(SIZES[0])}`, withFew, atMost(MOST)));
    }
  }
  return [...rows, await latencyDuringSweep(contestants.at(-1))];
}
