import { randomBytes } from "node:crypto";
import { launch } from "./binary";
import { until } from "./scratch";

/** The real program, in front of an app that answers 200 to everything. `flags` say how people sign in. */
export async function startOauth2Proxy(port, flags) {
  const url = `http://127.0.0.1:${port}`;
  const own = [
    `--http-address=127.0.0.1:${port}`,
    "--upstream=static://200",
    `--cookie-secret=${randomBytes(16).toString("hex")}`,
    "--cookie-secure=false",
  ];
  const running = launch(["oauth2-proxy", ...own, ...flags], { env: { PATH: process.env.PATH } });
  await until("oauth2-proxy", async () => (await fetch(`${url}/ping`)).ok).catch(async (error) => {
    await running.stop();
    throw new Error(running.output, { cause: error });
  });
  return { url, stop: () => running.stop() };
}
