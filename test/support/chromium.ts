import { chromium } from "playwright-core";

export const PHONE = { width: 390, height: 720 };

/** No other name or address resolves, whatever a page or a library on it asks for. */
const LOOPBACK_ONLY = [
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost, EXCLUDE *.localhost",
];

/**
 * Debian's chromium-headless-shell, where it is installed, needs half the time. It has no windows, and none of the
 * browser's own rules about opening apps or about frames' cookies, so tests of those ask for the `whole` browser.
 */
export const launchOptions = (whole) => ({
  executablePath:
    (!whole && Bun.which("chromium-headless-shell")) || Bun.which(process.env.CHROMIUM ?? "chromium"),
  args: ["--disable-gpu", ...LOOPBACK_ONLY],
});

export const launchChromium = ({ whole = false } = {}) => chromium.launch(launchOptions(whole));

/** A tab in a profile of its own. */
export async function newTab(browser, options = {}) {
  const context = await browser.newContext({ locale: "en-GB", ...options });
  context.setDefaultTimeout(20_000);
  return context.newPage();
}

/** Somewhere for a web or loopback app's redirect URI to lead. */
export function startLandingPage() {
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: () =>
      new Response("<!doctype html><title>App</title><h1>The app</h1>", {
        headers: { "content-type": "text/html" },
      }),
  });
  return { url: `http://127.0.0.1:${server.port}/callback`, stop: () => server.stop(true) };
}

/** Collects the addresses with a custom scheme that the tab tries to open, as a phone would hand them to an app. */
export async function watchAppLaunches(tab) {
  const launches = [];
  const devtools = await tab.context().newCDPSession(tab);
  const begun = new Map();
  devtools.on("Network.requestWillBeSent", ({ requestId, type, request }) => {
    if (type === "Document" && !request.url.startsWith("http")) begun.set(requestId, request.url);
  });
  // It counts once the browser has given up on it, since until then it can abort the test's next step.
  devtools.on("Network.loadingFailed", ({ requestId }) => {
    if (begun.has(requestId)) launches.push(begun.get(requestId));
  });
  await devtools.send("Network.enable");
  return launches;
}
