import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { decodeJwt } from "jose";
import { Agent } from "../support/agent";
import { appproxy, BINARY, commandsFor, launch } from "../support/binary";
import { answerAtDemoSchool, startDemo } from "../support/demo";
import { freePort, until } from "../support/scratch";

/** A browser that reaches `url` at a port on loopback, as through a container's port mapping. No name is looked up. */
class MappedAgent extends Agent {
  constructor(url, port) {
    super();
    this.map = (address) => address.replace(url, `http://127.0.0.1:${port}`);
  }

  request(address, init) {
    expect(this.map(address)).toStartWith("http://127.0.0.1:");
    return super.request(this.map(address), init);
  }

  /** Follows redirects, and says Yes if it is asked. */
  async arrive(shown) {
    const page = await shown;
    if (page.isQuestion) return this.arrive(page.say("yes"));
    return page.location ? this.arrive(this.get(page.location)) : page;
  }
}

/** Invites Maja, who accepts with her school account. Gives the console's front page as she then sees it. */
async function consoleForAdministrator(demo, agent) {
  const { url } = await commandsFor(demo.data).json("admin", "invite", "--name", "Maja", "--role", "admin");
  const { form } = await agent.get(url);
  const picker = await agent.arrive(agent.post(form.action, form.fields));
  const back = await answerAtDemoSchool(agent, await agent.get(picker.link("Demo School")), { user: "maja" });
  return agent.arrive(back);
}

describe("a demo with a plain http URL for other machines", () => {
  const url = "http://laptop.test:9000/login";
  let demo;
  const newAgent = () => new MappedAgent("http://laptop.test:9000", demo.port);

  beforeAll(async () => {
    // The console's health check asks for the public URL, and must get no further than loopback.
    const env = { HTTP_PROXY: `http://127.0.0.1:${freePort()}`, http_proxy: undefined };
    demo = await startDemo({ flags: ["--url", `${url}/`], env });
  });
  afterAll(() => demo.stop());

  test("has it as its issuer, and warns", async () => {
    const { html } = await newAgent().post(`${url}/demo/tokens`, {
      client_id: "demo-app",
      login_hint: "alva",
    });
    expect([demo.issuer, decodeJwt(JSON.parse(html).id_token).iss]).toEqual([url, url]);
    expect([demo.host, demo.warning]).toEqual(["127.0.0.1", expect.stringContaining("sign in as anyone")]);
  });

  test("has an app that works, and hears of a sign-out, although the URL does not lead here", async () => {
    const agent = newAgent();
    const picker = await agent.arrive(agent.post(`${demo.demo_app}/sign-in`, {}));
    const back = answerAtDemoSchool(agent, await agent.get(picker.link("Demo School")), { user: "greta" });
    expect((await agent.arrive(back)).title).toBe("Hello, Greta Ljung");
    await agent.post(`${url}/demo/end-session`, { login_hint: "greta" });
    await until("the logout token", async () =>
      (await agent.get(demo.demo_app)).text.includes("you were signed out"),
    );
  });

  test("opens its console by the printed link, and not by a school account", async () => {
    const agent = newAgent();
    expect((await agent.get(`${url}/admin`)).status).toBe(401);
    expect(await consoleForAdministrator(demo, agent)).toMatchObject({
      status: 403,
      title: "The console is closed",
    });
    expect((await agent.get(`${url}/admin`)).status).toBe(401);

    const { form } = await agent.get(demo.console);
    expect((await agent.arrive(agent.post(form.action, form.fields))).title).toBe("Overview");
  });
});

test("on loopback there is no warning, and an administrator gets in", async () => {
  const demo = await startDemo({ flags: ["--host", "127.0.0.2"] });
  try {
    expect([demo.issuer, demo.warning]).toEqual([`http://127.0.0.2:${demo.port}`, undefined]);
    await expect(fetch(`http://127.0.0.1:${demo.port}/healthz`)).rejects.toThrow();
    const agent = new Agent();
    agent.arrive = MappedAgent.prototype.arrive;
    expect((await consoleForAdministrator(demo, agent)).title).toBe("Overview");
  } finally {
    await demo.stop();
  }
});

test("--host 0.0.0.0 listens on every address, warns, and takes the port of --url", async () => {
  const port = freePort();
  const demo = launch([BINARY, "demo", "--host", "0.0.0.0", "--url", `http://localhost:${port}`]);
  try {
    await until("the warning", () => demo.output.includes("Warning: Other machines can reach this demo"));
    expect((await fetch(`http://127.0.0.2:${port}/healthz`)).status).toBe(200);
  } finally {
    await demo.stop();
  }
});

test.each([
  [["--url", "192.168.1.20:8080"], "--url cannot be"],
  [["--url", "http://0.0.0.0:8080"], "--url cannot be"],
  [["--url", "http://laptop.test/?a=1"], "--url cannot be"],
  [["--host", ""], "--host cannot be empty"],
  [["--data", ""], "--data cannot be empty"],
  [["--people", "missing.csv"], "Cannot read the people"],
  [["--redirect-uri", "http://app.example/cb"], "must use https"],
])("the demo refuses %j", async (flags, cause) => {
  const { code, stderr } = await appproxy(["demo", "--port", "0", ...flags]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
});

test("the demo says when its port is taken", async () => {
  using other = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  const { code, stderr } = await appproxy(["demo", "--port", String(other.port)]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("choose another with --port")]);
});
