import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Agent } from "../support/agent";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";
import { freePort } from "../support/scratch";

describe("the server", () => {
  let proxy, school, app;

  beforeAll(async () => {
    proxy = await startProxy();
    school = await proxy.addSchool(await School.create());
    app = await proxy.addApp();
  });
  afterAll(() => proxy.stop());

  test("says that it is healthy, to anyone", async () => {
    expect(await (await fetch(`${proxy.url}/healthz`)).json()).toEqual({ status: "ok" });
  });

  test("ping tells whether it answers", async () => {
    expect(await proxy.json("ping", "--port", String(proxy.port))).toEqual({ status: "ok" });
    expect(await proxy.run("ping", "--port", String(freePort()))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Nothing answers"),
    });
  });

  test("counts sign-ins, and failures by cause", async () => {
    await app.signIn(school);
    await app.visit(school, { response: { issuer: "urn:other" } });
    const { token } = await proxy.json("admin", "token");
    const metrics = await (
      await fetch(`${proxy.url}/metrics`, { headers: { authorization: `Bearer ${token}` } })
    ).text();
    const samples = metrics
      .trim()
      .split("\n")
      .filter((line) => !line.startsWith("#"));
    expect(samples).toContainValues([
      "appproxy_sign_ins_total 1",
      'appproxy_failures_total{code="saml_issuer"} 1',
      "appproxy_schools 1",
    ]);
    expect(samples.filter((line) => !/^\w+(\{\w+="[^"]*"\})? \d+$/.test(line))).toEqual([]);
  });

  test("answers an unknown path with a page, and a wrong method with the right ones", async () => {
    expect(await new Agent().get(`${proxy.url}/nothing`)).toMatchObject({
      status: 404,
      title: "There is no such page",
    });
    const wrongMethod = await fetch(`${proxy.url}/OIDC/introspection`);
    expect([wrongMethod.status, wrongMethod.headers.get("allow")]).toEqual([405, "POST"]);
  });

  test("logs one JSON line per event, whatever a caller sends", async () => {
    const page = await new Agent().get(
      app.authorizationUrl({ client_id: '\n{"level":"forged"}\u2028\u009b2J' }),
    );
    expect(await proxy.causeOf(page)).toMatchObject({
      level: "warn",
      event: "failure",
      code: "unknown_client",
      time: expect.any(String),
    });
    expect(proxy.log().map(({ level }) => level)).not.toContain("forged");
    expect(proxy.server.output).not.toMatch(/[\u2028\u009b]/);
  });

  test("believes X-Forwarded-For only from a trusted proxy, and only the hop that it added", async () => {
    const start = (forwarded) => new Agent({ "x-forwarded-for": forwarded }).get(app.authorizationUrl());
    const limitedAddress = async (forwarded) => {
      const pages = [await start(forwarded), await start(forwarded)];
      return (await proxy.causeOf(pages.find(({ status }) => status === 429))).detail.match(
        /from (\S+)\./,
      )[1];
    };
    await proxy.json("config", "set", "sign_ins_per_minute", "1");
    expect(await limitedAddress("192.0.2.1")).toBe("127.0.0.1");
    await proxy.json("config", "set", "trusted_proxies", "127.0.0.0/8");
    expect(await limitedAddress("192.0.2.99, 192.0.2.1")).toBe("192.0.2.1");
    expect(await limitedAddress("203.0.113.7:51234, 127.0.0.2:80")).toBe("203.0.113.7");
    expect(await limitedAddress("[2001:db8::7]:51234")).toBe("2001:db8::7");
    expect(await limitedAddress("2001:db8:1::7:80")).toBe("2001:db8:1::7:80");
    expect((await start("192.0.2.2")).status).toBe(303);
  });
});
