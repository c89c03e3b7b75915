// The server's own routes and database, made quick enough to play many thousands of sign-ins. Requests reach it
// without a socket, nothing waits for the disk, and schools speak JSON in place of signed XML, which test/saml covers.
import { openDatabase, PATIENCE } from "../../src/db/database";
import { createApp } from "../../src/server/app";
import { createServices } from "../../src/server/services";
import { startProxyWithClock } from "./proxy";
import { newId } from "./school";

const MINUTE = 60_000;

/** What src/saml would read from such a message, where both clocks are right. */
const believingChecker = {
  warmUp() {},
  async checkResponse(_, text, { requestedAt, forceAuthn, now }) {
    const said = JSON.parse(text);
    if (said.declined) return said;
    const assertion = {
      id: newId(),
      acceptedUntil: now + MINUTE,
      isFresh: requestedAt - said.authnInstant < (forceAuthn ? 15_000 : 1000),
      authnAge: now - said.authnInstant,
      authnContext: null,
      sessionNotOnOrAfter: null,
      clockOffset: 0,
      ...said,
      attributes: Object.entries(said.attributes).map(([name, values]) => ({
        name,
        values: [values].flat(),
      })),
    };
    return { assertion };
  },
  laneFor: (text) => ({ run: async (_, check) => JSON.parse(text)[check] }),
};

export const asMessage = (said) => Buffer.from(JSON.stringify(said)).toString("base64");

/** `prepare` runs commands against it first. Until it is stopped, `fetch` reaches only this server. */
export async function startQuickProxy(prepare) {
  const proxy = await startProxyWithClock();
  await prepare(proxy);
  await proxy.stop();

  let now = Date.now();
  const db = openDatabase(proxy.database, now, PATIENCE.request);
  db.sqlite.run("PRAGMA synchronous = OFF");
  db.expectSmallWrites();
  Object.defineProperty(db.writes, "restsUntil", { get: () => 0, set() {} });
  const lines = [];
  const context = { db, clock: () => now, log: (_, event, fields) => lines.push({ event, ...fields }) };
  const services = createServices(context, { addressOf: () => "127.0.0.1", allowSlowAnswer() {} });
  const app = createApp({ ...services, saml: believingChecker });
  const realFetch = globalThis.fetch;
  globalThis.fetch = (url, init) => app.fetch(new Request(url, init));
  return Object.assign(proxy, {
    context,
    now: context.clock,
    advance(milliseconds) {
      now += milliseconds;
    },
    log: () => lines,
    stop() {
      globalThis.fetch = realFetch;
      db.close();
    },
  });
}
