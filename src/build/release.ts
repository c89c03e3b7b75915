import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "bun";
import { version } from "../../package.json";
import { compile } from "./compile";
import { buildImage, findBuilder, NEEDS, saveImage } from "./container/image";
import { thirdPartyNotices } from "./notices/notices";

/** Our name for each platform, and the npm package that holds Bun for it. */
const PLATFORMS = {
  "linux-x64": "@oven/bun-linux-x64",
  "linux-arm64": "@oven/bun-linux-aarch64",
  "darwin-arm64": "@oven/bun-darwin-aarch64",
  "windows-x64": "@oven/bun-windows-x64",
} as const;

const output = join(import.meta.dir, "../../dist/release");
const downloads = mkdtempSync(join(tmpdir(), "appproxy-release-"));
process.on("exit", () => rmSync(downloads, { recursive: true, force: true }));
rmSync(output, { recursive: true, force: true });
mkdirSync(output, { recursive: true });

const NOTICES = "THIRD-PARTY-NOTICES.txt";
await Bun.write(join(output, NOTICES), await thirdPartyNotices());
console.log(`Wrote dist/release/${NOTICES}`);

for (const platform of Object.keys(PLATFORMS) as (keyof typeof PLATFORMS)[]) {
  const suffix = platform.startsWith("windows") ? ".exe" : "";
  // npm will not install another platform's package, but it fetches and checks any.
  const archive = (
    await $`npm pack --silent ${PLATFORMS[platform]}@${Bun.version}`.cwd(downloads).text()
  ).trim();
  await $`tar -xzf ${archive}`.cwd(downloads);

  const name = `appproxy-${version}-${platform}${suffix}`;
  const executablePath = join(downloads, `package/bin/bun${suffix}`);
  await compile(join(output, name), { target: `bun-${platform}`, executablePath });
  console.log(`Built dist/release/${name}`);
}

const builder = findBuilder();
if (builder) {
  const executable = `appproxy-${version}-linux-${process.arch}`;
  await buildImage(builder, join(output, executable));
  await saveImage(builder, join(output, `${executable}-image.tar`));
  copyFileSync(join(import.meta.dir, "container/compose.yaml"), join(output, "compose.yaml"));
  console.log(`Built dist/release/${executable}-image.tar, with ${builder}`);
} else {
  console.log(`Built no container image, which needs ${NEEDS}.`);
}

const checksums: string[] = [];
for (const name of readdirSync(output).sort()) {
  checksums.push(
    `${Bun.CryptoHasher.hash("sha256", await Bun.file(join(output, name)).bytes(), "hex")}  ${name}\n`,
  );
}
await Bun.write(join(output, "SHA256SUMS"), checksums.join(""));
