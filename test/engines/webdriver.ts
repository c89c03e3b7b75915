// WebKit and Firefox as Debian builds them, which Playwright cannot drive, through plain W3C WebDriver.
import { launch } from "../support/binary";
import { freePort, scratchDir, until } from "../support/scratch";

const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";
const PATIENCE = 40_000;

export const NO_WAY_OUT = "The tests' browsers reach only loopback.";

/** Without these, Firefox looks names up itself, and goes round a proxy that refuses. */
const FIREFOX_STAYS_HERE = {
  "network.proxy.allow_hijacking_localhost": true,
  "network.proxy.allow_bypass": false,
  "network.proxy.failover_direct": false,
  "network.dns.forceResolve": "127.0.0.1",
  "network.dns.disablePrefetch": true,
  "network.dns.native_https_query": false,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
};

async function startDisplay() {
  const server = launch(["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1024x768x24"]);
  const number = await until("Xvfb", () => server.output.match(/^(\d+)\n/m)[1], PATIENCE);
  return { name: `:${number}`, stop: server.stop };
}

export const ENGINES = {
  WebKit: {
    needs: ["webkit2gtk-driver", "xvfb"],
    needsDisplay: true,
    driver: (port) => ["WebKitWebDriver", `--port=${port}`, "--host=127.0.0.1"],
    capabilities: () => ({}),
  },
  Firefox: {
    needs: ["firefox-esr", "geckodriver"],
    driver: (port) => ["geckodriver", "--port", String(port), "--websocket-port", String(freePort())],
    capabilities: () => ({
      "moz:firefoxOptions": {
        binary: Bun.which("firefox-esr"),
        args: ["-headless"],
        prefs: FIREFOX_STAYS_HERE,
      },
    }),
  },
};

/** One window, whose requests for any host but 127.0.0.1 and localhost end at a proxy that passes nothing on. */
export async function startBrowser({ driver, capabilities, needsDisplay }) {
  const deadEnd = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: () => new Response(NO_WAY_OUT, { status: 403, headers: { "content-type": "text/plain" } }),
  });
  const display = needsDisplay ? await startDisplay() : undefined;
  const [port, home] = [freePort(), scratchDir()];
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    TMPDIR: home,
    LANG: "en_GB.UTF-8",
    DISPLAY: display?.name,
  };
  const running = launch(driver(port), {
    env: { ...env, WEBKIT_DISABLE_COMPOSITING_MODE: "1", NO_AT_BRIDGE: "1" },
  });
  let session = "";

  async function call(method, path, body) {
    const address = `http://127.0.0.1:${port}${session}${path}`;
    const { value } = await (await fetch(address, { method, body: body && JSON.stringify(body) })).json();
    if (value?.error) throw new Error(`${method} ${path}: ${value.error}: ${value.message}`);
    return value;
  }

  async function stop() {
    if (session) await call("DELETE", "").catch(() => {});
    await running.stop("SIGKILL");
    await Promise.all([display?.stop(), deadEnd.stop(true)]);
  }

  try {
    await until("the driver", () => call("GET", "/status"), PATIENCE);
    const at = `127.0.0.1:${deadEnd.port}`;
    const proxy = { proxyType: "manual", httpProxy: at, sslProxy: at, noProxy: ["127.0.0.1", "localhost"] };
    const { sessionId } = await call("POST", "/session", {
      capabilities: { alwaysMatch: { ...capabilities(), proxy } },
    });
    session = `/session/${sessionId}`;
  } catch (error) {
    await stop();
    throw new Error(`${error.message}\n${running.output}`);
  }

  /** Tries until the page has the element, since a page that goes on by itself may be between two documents. */
  async function onElement(selector, act) {
    const attempt = async () => {
      const found = await call("POST", "/element", { using: "css selector", value: selector });
      return { result: await act(`/element/${found[ELEMENT]}`) };
    };
    const done = await until(selector, attempt, PATIENCE).catch(async () => {
      throw new Error(`No ${selector} at ${await call("GET", "/url")}: ${await call("GET", "/source")}`);
    });
    return done.result;
  }

  return {
    stop,
    goto: (url) => call("POST", "/url", { url }),
    text: (selector) => onElement(selector, (element) => call("GET", `${element}/text`)),
    click: (selector) => onElement(selector, (element) => call("POST", `${element}/click`, {})),
    type: (selector, text) => onElement(selector, (element) => call("POST", `${element}/value`, { text })),
    /** Those of the page that is open. */
    deleteCookies: () => call("DELETE", "/cookie"),
  };
}
