import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { launch } from "./binary";
import { freePort, scratchDir, until } from "./scratch";

/**
 * A real IdP, on "localhost", which is another site than a proxy on 127.0.0.1. `env` is for ./school-idp.
 * Its accounts are elev (Åsa Öberg) and larare (Test Lärare).
 */
export async function startSimpleSamlPhp(env = {}) {
  const port = freePort();
  const dir = scratchDir();
  const url = `http://localhost:${port}`;
  const metadataUrl = `${url}/saml2/idp/metadata.php`;
  const server = launch([join(import.meta.dir, "school-idp"), String(port), dir], {
    env: { ...process.env, ...env },
  });
  await until("SimpleSAMLphp", async () => (await fetch(metadataUrl)).ok);
  return {
    url,
    dir,
    metadataUrl,
    server,
    entityId: `${url}/idp`,
    metadata: async () => (await fetch(metadataUrl)).text(),
    trust: (spMetadata) => writeFileSync(join(dir, "sp.xml"), spMetadata),
    stop: () => server.stop(),
  };
}

/** Fills in its login form in a Playwright page. */
export async function logIn(page, user = "elev") {
  await page.fill("#username", user);
  await page.fill("#password", user);
  await page.press("#password", "Enter");
}
