import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { statSync } from "node:fs";
import { decodeJwt } from "jose";
import { Agent } from "../support/agent";
import { answerIn } from "../support/app";
import { describeWith } from "../support/needs";
import { until } from "../support/scratch";
import { expectRetryLater, startSite } from "./site";

/** While the fault lasts every write is refused and reads go on. Afterwards the same requests succeed. */
async function expectToOutlast(site, beginFault) {
  const { proxy, app } = site;
  const health = () => fetch(`${proxy.url}/healthz`);
  const tokens = await site.signIn();
  const { code } = answerIn(await site.visit());
  const [atSchool, returning] = [await site.begin(), await site.begin()];
  const posted = await returning.post();

  const endFault = await beginFault();
  const refused = await Promise.all([
    new Agent().get(app.authorizationUrl()),
    atSchool.post(),
    returning.agent.get(posted.location),
    app.redeem(code),
    app.refresh(tokens.refresh_token),
    app.post("/OIDC/revocation", { token: tokens.refresh_token }),
  ]);
  for (const answer of [...refused, await health()]) expectRetryLater(answer);
  expect((await app.userInfo(tokens.access_token)).body.sub).toBe(tokens.claims.sub);
  await endFault();

  expect((await atSchool.tokensAfter(await atSchool.post())).claims.sub).toBe(tokens.claims.sub);
  expect((await returning.tokensAfter(posted)).claims.sub).toBe(tokens.claims.sub);
  expect((await app.redeem(code)).status).toBe(200);
  const refreshed = await app.refresh(tokens.refresh_token);
  await until("the server to call itself healthy", async () => (await health()).ok);
  expect(site.surprises()).toBeEmpty();

  await proxy.stop("SIGKILL");
  await proxy.start();
  expect((await app.userInfo(refreshed.body.access_token)).status).toBe(200);
}

function lock({ database }) {
  const sqlite = new Database(database);
  sqlite.run("PRAGMA busy_timeout = 10000; BEGIN IMMEDIATE");
  return () => sqlite.close();
}

test("a locked database gives 503, reads go on, and the server recovers", async () => {
  await using site = await startSite();
  await expectToOutlast(site, () => lock(site.proxy));
});

test("a write waits out a short lock, and holds up no read meanwhile", async () => {
  await using site = await startSite();
  const tokens = await site.signIn();
  const unlock = lock(site.proxy);
  const refreshing = site.app.refresh(tokens.refresh_token);
  for (let count = 0; count < 10; count++) {
    expect((await site.app.userInfo(tokens.access_token)).status).toBe(200);
  }
  expect(Bun.peek.status(refreshing)).toBe("pending");
  unlock();
  expect((await refreshing).status).toBe(200);
});

test("a write that waited for the lock obeys what was changed under it", async () => {
  await using site = await startSite();
  const tokens = await site.signIn();
  using sqlite = new Database(site.proxy.database);
  sqlite.run("PRAGMA busy_timeout = 10000; BEGIN IMMEDIATE");
  const refreshing = site.app.refresh(tokens.refresh_token);
  for (let count = 0; count < 10; count++) await site.app.userInfo(tokens.access_token);
  sqlite.run("INSERT OR REPLACE INTO settings VALUES ('access_token_minutes', '5'); COMMIT");
  const { iat, exp } = decodeJwt((await refreshing).body.id_token);
  expect(exp - iat).toBeLessThanOrEqual(300);
});

describeWith(["util-linux"], "a full disk", () => {
  test("gives 503, reads go on, and the server recovers", async () => {
    await using site = await startSite();
    const { server, database } = site.proxy;
    const limitFiles = (size) => Bun.$`prlimit --pid ${server.process.pid} --fsize=${size}:`;
    await expectToOutlast(site, async () => {
      // Room for part of a page, so that the journal is left with a torn end.
      await limitFiles(statSync(`${database}-wal`).size + 1000);
      return () => limitFiles("unlimited");
    });
  });
});
