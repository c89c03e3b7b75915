// `npm run bench` runs every section, and `npm run bench -- tokens feed` those named. It exits with 1 if a figure
// is past its limit, and with 2 if a section could not finish.
import { rmSync } from "node:fs";
import { School } from "../support/school";
import { SCRATCH_ROOT } from "../support/scratch";
import { report } from "./report";
import { encryptedBackup } from "./sections/backup";
import { feed } from "./sections/feed";
import { manyGroups } from "./sections/groups";
import { kills } from "./sections/kills";
import { largeResponses } from "./sections/large-responses";
import { manyGrants } from "./sections/many-grants";
import { memoryGrowth, signIn } from "./sections/sign-in";
import { start } from "./sections/start";
import { jwtRefresh, tokens } from "./sections/tokens";
import { stopAll } from "./servers";

const SECTIONS = {
  "sign-in": signIn,
  groups: manyGroups,
  tokens,
  jwt: jwtRefresh,
  start,
  feed,
  "many-grants": manyGrants,
  "large-responses": largeResponses,
  memory: memoryGrowth,
  backup: encryptedBackup,
  kills,
};

function checkNeeds(names) {
  const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
  if (unknown) {
    throw new Error(`There is no section "${unknown}". Choose from ${Object.keys(SECTIONS).join(", ")}.`);
  }
  if (process.platform !== "linux") throw new Error("The benchmark reads /proc, so it needs Linux.");
  if (names.includes("feed") && !Bun.which("xmlsec1")) {
    throw new Error(
      'The feed section needs xmlsec1. Install it ("apt-get install xmlsec1"), or name other sections.',
    );
  }
}

async function measure(names) {
  checkNeeds(names);
  const school = await School.create();
  const rows = [];
  const failures = [];
  for (const name of names) {
    console.error(`${Math.round(process.uptime())} s: ${name} …`);
    try {
      rows.push(...(await SECTIONS[name](school)));
    } catch (error) {
      failures.push(`The section "${name}" failed: ${error.stack ?? error}`);
    }
    await stopAll();
  }
  console.error(`${Math.round(process.uptime())} s: done`);
  console.log(report(rows));
  const misses = rows.flatMap(({ cells: [work], miss }) => (miss ? `Past its limit: ${work}: ${miss}.` : []));
  for (const line of [...misses, ...failures]) console.error(line);
  if (failures.length > 0) return 2;
  return misses.length > 0 ? 1 : 0;
}

async function end(code) {
  await stopAll();
  rmSync(SCRATCH_ROOT, { recursive: true, force: true });
  process.exit(code);
}

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => end(2));
try {
  const chosen = process.argv.slice(2);
  await end(await measure(chosen.length > 0 ? chosen : Object.keys(SECTIONS)));
} catch (error) {
  console.error(error.message);
  await end(2);
}
