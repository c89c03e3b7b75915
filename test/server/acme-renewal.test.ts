import { expect, test } from "bun:test";
import fc from "fast-check";
import { version } from "../../package.json";
import { tlsExpiry } from "../../src/operations/health/checks/https";
import { certificateId } from "../../src/server/https/acme/renewal-info";
import { nextAttempt, withAttempt } from "../../src/server/https/acme/schedule";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/time";
import { startAuthority } from "../support/acme";
import { certificateAt, newTlsPair } from "../support/certificates";
import { newHttpsServer } from "../support/https-server";

async function withAuthority(settings = {}) {
  const server = await newHttpsServer();
  const authority = Object.assign(startAuthority(server.clock), settings);
  const restart = () => server.start({ acme: authority.acme });
  await restart();
  return {
    server,
    authority,
    restart,
    served: async () => (await certificateAt(server.port)).fingerprint256,
    overHttp: (path, init) =>
      fetch(`http://127.0.0.1:${authority.acme.httpPort}${path}`, { redirect: "manual", ...init }),
    [Symbol.asyncDispose]: () => Promise.all([server[Symbol.asyncDispose](), authority.stop()]),
  };
}

test.each([
  ["90 days", 90 * DAY, 5 * DAY, 60 * DAY],
  ["160 hours", 160 * HOUR, 8 * HOUR, 80 * HOUR],
  ["one day", DAY, HOUR, 12 * HOUR],
])(
  "a certificate that lasts %s is renewed in time, and never gives a finding",
  async (_, life, step, period) => {
    await using site = await withAuthority({ life });
    const { server, authority } = site;
    const began = server.clock();
    while (server.clock() - began < 2 * period) {
      await server.wait(step);
      expect(server.issues()).toEqual([]);
    }
    expect(authority.orders.map(({ at }) => at - began)).toEqual([0, period, 2 * period]);
    expect(Date.parse((await certificateAt(server.port)).validTo)).toBe(tlsExpiry(server.db));
    expect(tlsExpiry(server.db)).toBeWithin(server.clock() + life - SECOND, server.clock() + life + 1);
  },
);

test("a failed renewal keeps the old certificate, and is one finding until it works", async () => {
  await using site = await withAuthority();
  const { server, authority } = site;
  const first = await site.served();
  authority.refusal = { type: "serverInternal", detail: "Down for repairs" };
  await server.wait(61 * DAY);
  expect(await site.served()).toBe(first);
  expect(server.issues()).toMatchObject([
    {
      level: "warning",
      key: "tls",
      message: expect.stringMatching(/expires in 29 days.*"Down for repairs"/),
    },
  ]);
  await server.wait(31 * DAY);
  expect(server.issues()).toMatchObject([
    { level: "error", key: "tls", message: expect.stringMatching(/expired 2 days ago.*"Down for repairs"/) },
  ]);

  authority.refusal = undefined;
  await server.wait(HOUR);
  expect(await site.served()).not.toBe(first);
  expect(server.issues()).toEqual([]);
});

test.each([
  ["is cut short", (chain) => chain.slice(0, -200), "cut short"],
  ["is for another key", async () => (await newTlsPair()).cert, "another key"],
])("a renewed chain that %s is not kept", async (_, spoil, cause) => {
  await using site = await withAuthority();
  const first = await site.served();
  site.authority.spoil = spoil;
  await site.server.wait(61 * DAY);
  await site.restart();
  expect(await site.served()).toBe(first);
  expect(site.server.issues()[0].message).toContain(cause);
});

test("failures are tried again after ever longer pauses", async () => {
  await using site = await withAuthority({ refusal: { type: "dns" } });
  const began = site.server.clock();
  while (site.server.clock() - began < 62 * MINUTE) await site.server.wait(2 * MINUTE);
  expect(site.authority.orders.map(({ at }) => (at - began) / MINUTE)).toEqual([0, 2, 12, 32, 62]);
});

test("a restart tries again at once, but only four times in an hour, and still says why", async () => {
  await using site = await withAuthority({ refusal: { type: "connection" } });
  for (let restarts = 0; restarts < 6; restarts++) await site.restart();
  expect(site.authority.orders).toHaveLength(4);
  expect(site.server.logged("acme_failed")).toHaveLength(7);
  expect(site.server.issues()).toMatchObject([
    { level: "error", advice: expect.stringContaining("firewall") },
  ]);
  expect((await site.overHttp("/")).status).toBe(503);
});

test("no mix of waiting and restarting makes more than four attempts in an hour", () => {
  const step = fc.record({ wait: fc.nat(20 * MINUTE), restarts: fc.boolean() });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: "max" }), (steps) => {
      let record = { chain: null, attempts: [], retryAfter: null };
      let now = 1000 * DAY;
      const made = [];
      for (const { wait, restarts } of steps) {
        now += wait;
        if (nextAttempt(record, now, restarts) > now) continue;
        record = withAttempt(record, now);
        made.push(now);
        expect(made.filter((time) => time > now - HOUR).length).toBeLessThanOrEqual(4);
      }
    }),
    { seed: 1 },
  );
});

test("the wait that a rate limit asks for holds across a restart", async () => {
  await using site = await withAuthority({ refusal: { type: "rateLimited", retryAfter: 86400 } });
  expect(site.server.issues()[0]).toMatchObject({
    message: expect.stringContaining("too many requests"),
    advice: expect.stringContaining("Wait"),
  });
  site.authority.refusal = undefined;
  await site.server.wait(23 * HOUR);
  await site.restart();
  expect(site.authority.orders).toHaveLength(1);
  await site.server.wait(HOUR);
  expect(site.authority.orders).toHaveLength(2);
  expect(site.server.issues()).toEqual([]);
});

const windowFrom = (start, end = start + HOUR) => ({
  suggestedWindow: { start: new Date(start).toISOString(), end: new Date(end).toISOString() },
});

test("a certificate is named as in the example of RFC 9773", async () => {
  const { cert } = await newTlsPair({ serialNumber: "0087654321" });
  expect(await certificateId(cert)).toBe("aYhba4dGQEHhs3uEe6CuLN4ByNQ.AIdlQyE");
});

test.each([false, true])(
  "it renews early when the authority asks (which refuses to hear what it replaces: %p)",
  async (refusesReplaces) => {
    await using site = await withAuthority({ refusesReplaces });
    const { server, authority } = site;
    const [first, began] = [await certificateAt(server.port), server.clock()];
    authority.renewalInfo = () => windowFrom(began + 3 * DAY);
    await server.wait(2 * DAY);
    await server.wait(30 * MINUTE);
    expect([authority.orders.length, authority.asked]).toEqual([1, [await certificateId(first.toString())]]);

    authority.renewalInfo = () => windowFrom(began);
    await server.wait(30 * MINUTE);
    expect(await site.served()).not.toBe(first.fingerprint256);
    expect(authority.orders[1].replaces).toBe(refusesReplaces ? undefined : authority.asked[0]);
    // The same advice about the new one does not make it order without end.
    await server.wait(5 * HOUR);
    expect([authority.orders.length, server.issues()]).toEqual([2, []]);
    expect([...authority.userAgents]).toEqual([expect.stringMatching(`^AppProxy/${version} Bun/`)]);
  },
);

test.each([
  ["is after the certificate's end", (now) => windowFrom(now + 1000 * DAY)],
  ["ends before it starts", (now) => windowFrom(now - HOUR, now - DAY)],
  ["is no window", () => ({ suggestedWindow: 7 })],
])("advice that %s changes nothing", async (_, advice) => {
  await using site = await withAuthority();
  site.authority.renewalInfo = () => advice(site.server.clock());
  await site.server.wait(59 * DAY);
  expect([site.authority.asked.length, site.authority.orders.length]).toEqual([1, 1]);
  await site.server.wait(DAY);
  expect(site.authority.orders).toHaveLength(2);
});

test("a paused account is shown with its whole link, and a restart tries again", async () => {
  const link = `https://portal.authority.example/unpause?jwt=${"e".repeat(700)}.end`;
  const detail = `This account may not ask for certificates for now. Go to ${link}`;
  await using site = await withAuthority({ refusal: { type: "rateLimited", detail, retryAfter: 86400 } });
  expect(site.server.issues()).toMatchObject([
    { message: expect.stringContaining(link), advice: expect.stringContaining("open the link") },
  ]);
  site.authority.refusal = undefined;
  await site.restart();
  expect(site.server.issues()).toEqual([]);
});

test("a clock that is far ahead of the authority's does not order one certificate after another", async () => {
  await using server = await newHttpsServer();
  const authority = startAuthority(() => server.clock() - 70 * DAY);
  await server.start({ acme: authority.acme });
  await server.wait(DAY);
  await authority.stop();
  expect(authority.orders).toHaveLength(1);
});

test("an authority that cannot be reached is named as the cause", async () => {
  await using site = await withAuthority();
  await site.authority.stop();
  await site.server.wait(61 * DAY);
  expect(site.server.issues()[0].message).toMatch(/authority at 127.0.0.1:\d+ cannot be reached/);
});

test("a new public address gets its own certificate, even if the authority refuses the contact address", async () => {
  await using site = await withAuthority();
  await site.server.set("contact", "it@skola.invalid");
  await site.server.set("url", "https://ny.skola.example");
  await site.server.wait();
  expect((await certificateAt(site.server.port)).subjectAltName).toBe("DNS:ny.skola.example");
});

test("http leads to the public address, whatever host the request names", async () => {
  await using site = await withAuthority();
  const headers = { host: "other.example" };
  const locationOf = async (path) => (await site.overHttp(path, { headers })).headers.get("location");
  expect(await locationOf("/swagger?a=%0d%0a1")).toBe("https://login.skola.example/swagger?a=%0d%0a1");
  expect(new URL(await locationOf("//other.example/")).host).toBe("login.skola.example");
  expect((await site.overHttp("/OIDC/token", { method: "POST" })).status).toBe(400);
  expect((await site.overHttp("/.well-known/acme-challenge/unknown")).status).toBe(404);
});
