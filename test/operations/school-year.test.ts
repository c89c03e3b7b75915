// Nobody touches the server here. Only the world around it changes, and the clock moves.
import { afterAll, beforeAll, expect, spyOn, test } from "bun:test";
import { readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { DAY, HOUR, MINUTE } from "../../src/time";
import { startAuthority } from "../support/acme";
import { hasSmallDisks, startProxyApart } from "../support/apart";
import { App } from "../support/app";
import { commandsFor } from "../support/binary";
import { certificateAt } from "../support/certificates";
import { at, withNewKey } from "../support/directory";
import { serveMetadata, startFederation } from "../support/feed";
import { describeWith } from "../support/needs";
import { startWebhook } from "../support/receivers";
import { School } from "../support/school";
import { freePort, scratchDir } from "../support/scratch";

const URL = "https://login.skola.example";
const FEED_LIFE = 2 * DAY;

const cachedForADay = (school) => school.metadata().replace(" entityID", ' cacheDuration="P1D"$&');

describeWith(["xmlsec1"], "in a school year with nobody watching", () => {
  const began = Date.now();
  const backups = scratchDir();
  let now = began;
  let proxy, app, ek, bok, ekSite, feed, authority, hook, token, subs, fetching;

  /** The public address leads to the server, whose certificate follows the moved clock. */
  function routeTo(port) {
    const realFetch = fetch;
    return spyOn(globalThis, "fetch").mockImplementation((address, init) =>
      realFetch(address.replace(URL, `https://127.0.0.1:${port}`), {
        ...init,
        keepalive: false,
        tls: { rejectUnauthorized: false },
      }),
    );
  }

  beforeAll(async () => {
    const [port, commands] = [freePort(), commandsFor(scratchDir())];
    [ek, bok] = await Promise.all([
      School.create(),
      School.create("bokskolan.example"),
      commands.json("init", "--url", URL, "--contact", "it@skola.example"),
    ]);
    [ekSite, hook, authority] = [serveMetadata(cachedForADay(ek)), startWebhook(), startAuthority(() => now)];
    feed = await startFederation([bok], { validUntil: now + FEED_LIFE });
    const [registration, admin] = await Promise.all([
      commands.json(
        "client",
        "add",
        "--name",
        "Moodle",
        "--type",
        "web",
        "--redirect-uri",
        "https://app.example/cb",
      ),
      commands.json("admin", "token"),
      commands.json("idp", "add", ekSite.url),
      feed.join(commands),
      commands.json("config", "set", "alert_webhook", hook.url),
      commands.json("config", "set", "backup_dir", backups),
    ]);
    now = Date.now();
    const { acme } = authority;
    proxy = await startProxyApart({
      data: commands.data,
      port,
      url: URL,
      smallDisk: backups,
      clock: () => now,
      acme,
    });
    proxy.causeOf = proxy.output;
    [app, token, fetching] = [new App(proxy, registration), admin.token, routeTo(port)];
    subs = await signInAtBoth();
  });

  afterAll(async () => {
    fetching?.mockRestore();
    await Promise.all([proxy[Symbol.asyncDispose](), hook[Symbol.asyncDispose]()]);
    await Promise.all([ekSite.stop(), feed.stop(), authority.stop()]);
  });

  const signInAtBoth = () =>
    Promise.all([ek, bok].map(async (school) => (await app.signIn(school, at(school))).claims.sub));
  const expectAllGetIn = async () => expect(await signInAtBoth()).toEqual(subs);
  const asAdmin = (path) => fetch(URL + path, { headers: { authorization: `Bearer ${token}` } });
  const backupNames = () =>
    readdirSync(proxy.disk)
      .filter((name) => name.endsWith(".db"))
      .sort();

  /** Lets each of these times pass, and then a minute, since only what lasts is told. Gives the new alerts. */
  async function pass(...times) {
    for (const time of times) {
      now += time;
      feed.publish([bok], { validUntil: now + FEED_LIFE });
      await proxy.runTasks();
      now += MINUTE;
      await proxy.runTasks();
    }
    return hook.texts.splice(0);
  }

  const untilDay = (day) => began + day * DAY - now;
  const alert = (pattern) => expect.stringMatching(pattern);

  test("a quiet week gives no alert, and a backup each day", async () => {
    for (let day = 1; day <= 7; day++) {
      expect(await pass(DAY)).toEqual([]);
      await expectAllGetIn();
    }
    expect(backupNames()).toHaveLength(8);
  });

  test("an IdP that rolls its key in September is followed unaided", async () => {
    expect(await pass(untilDay(30))).toEqual([]);
    ek = await withNewKey(ek);
    ekSite.body = cachedForADay(ek);
    await expectAllGetIn();
    expect(await pass(MINUTE)).toEqual([]);
  });

  test("the certificate is renewed unaided in October", async () => {
    const first = await certificateAt(proxy.port);
    expect(await pass(untilDay(61))).toEqual([]);
    const ends = Date.parse((await certificateAt(proxy.port)).validTo);
    expect(ends - Date.parse(first.validTo)).toBeGreaterThan(60 * DAY);
    expect(await (await asAdmin("/metrics")).text()).toContain(
      `appproxy_tls_certificate_expiry_timestamp_seconds ${ends / 1000}\n`,
    );
  });

  test("a feed that is down for two hours gives no alert", async () => {
    feed.answer = () => new Response("Down", { status: 503 });
    expect(await pass(HOUR, HOUR)).toEqual([]);
    feed.answer = undefined;
    expect(await pass(HOUR)).toEqual([]);
  });

  test("a feed that is down for two days warns once, says when it has expired, and gives one all-clear", async () => {
    feed.answer = () => new Response("Down", { status: 503 });
    expect(await pass(HOUR, 6 * HOUR)).toEqual([
      alert(/^Warning: The metadata of Test federation expires in .* 503.*\nWhat to do: /),
    ]);
    await proxy.restart();
    expect(await pass(DAY)).toEqual([]);
    await expectAllGetIn();
    expect(await pass(DAY)).toEqual([alert(/^Now an error: .* so nobody there can sign in/)]);

    feed.answer = undefined;
    expect(await pass(HOUR)).toEqual([alert(/^Resolved.* Test federation/)]);
    await expectAllGetIn();
  });

  test("a renewal that fails in December gives one alert and one all-clear, and the old certificate serves", async () => {
    authority.refusal = { type: "serverInternal", detail: "Down for repairs" };
    expect(await pass(untilDay(122), DAY)).toEqual([
      alert(/^Warning: The TLS certificate .*Down for repairs/),
    ]);
    await expectAllGetIn();
    authority.refusal = undefined;
    expect(await pass(DAY)).toEqual([alert(/^Resolved.* TLS certificate/)]);
  });

  test("a backup disk that fills in February gives one alert and one all-clear, and keeps the last five backups", async () => {
    expect(await pass(untilDay(170))).toEqual([]);
    // Without a disk to fill, something else is put in the backups' way.
    if (hasSmallDisks) proxy.fillDisk();
    else [renameSync(backups, `${backups}.away`), writeFileSync(backups, "")];
    const cause = hasSmallDisks ? "disk is full" : "Cannot keep backups";
    expect(await pass(DAY, HOUR)).toEqual([
      alert(`^Warning: The daily backup fails.*${cause}.*\nWhat to do: `),
    ]);
    await proxy.restart();
    expect(await pass(DAY)).toEqual([]);
    await expectAllGetIn();

    if (hasSmallDisks) proxy.emptyDisk();
    else [rmSync(backups), renameSync(`${backups}.away`, backups)];
    const kept = backupNames();
    expect(kept).toHaveLength(5);
    expect(await pass(HOUR)).toEqual([alert(/^Resolved.* daily backup/)]);
    expect(backupNames()).toEqual([...kept.slice(1), expect.any(String)]);
  });

  test("an IdP that signs with a key it has not published in April gives one alert and one all-clear", async () => {
    expect(await pass(untilDay(230))).toEqual([]);
    ek = await withNewKey(ek, "unpublished key");
    for (let pupil = 0; pupil < 6; pupil++) expect((await app.visit(ek, at(ek))).status).toBe(400);
    expect(await pass(MINUTE, HOUR)).toEqual([
      alert(/^Error: Sign-ins at School ekskolan\[\.\]example fail: all 6/),
    ]);
    ekSite.body = cachedForADay(ek);
    await expectAllGetIn();
    expect(await pass(MINUTE)).toEqual([alert(/^Resolved.* Sign-ins at School ekskolan/)]);
  });

  test("in June, after a restart, all is well and nothing more has been said", async () => {
    await proxy.restart();
    expect(await pass(untilDay(300))).toEqual([]);
    await expectAllGetIn();
    expect(await (await asAdmin("/metrics")).text()).toContain(
      'appproxy_findings{level="warning"} 0\nappproxy_findings{level="error"} 0\n',
    );
  });
});
