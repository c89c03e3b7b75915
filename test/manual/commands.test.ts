import { afterAll, beforeAll, expect, test } from "bun:test";
import { scripts } from "../../package.json";
import { describeWith } from "../support/needs";
import { checkAgainstHelp } from "./help";
import { startWorld } from "./instance";
import { commandsIn, PAGES, proseOf, shellBlocksOf } from "./pages";

/** They need root or the outside world, or do not end. Other suites run them, and ./demo.test.ts the demo's. */
const NOT_RUN_HERE = ["install", "uninstall", "serve", "ping", "demo", "alert test"];

/** Only the shell's reading of these is checked. Any other name is taken for a slip. */
const OTHER_PROGRAMS = [
  "age",
  "cd",
  "chmod",
  "curl",
  "docker",
  "echo",
  "git",
  "php",
  "sha256sum",
  "systemctl",
  "journalctl",
  ".ci/run",
];

const isOurs = (word) => /^(.*\/)?appproxy$/.test(word);

/** Our part of a command, also inside sudo or a container, and whether it can run here. */
function ourPart(words) {
  if (isOurs(words[0])) return { args: words.slice(1), canRun: true };
  const at = words.findLastIndex(isOurs);
  const isWrapped =
    words[0] === "sudo"
      ? at === 1
      : words[0] === "docker" && words.some((word) => ["run", "exec"].includes(word));
  return isWrapped && at > 0 ? { args: words.slice(at + 1), canRun: words[0] === "sudo" } : undefined;
}

function faultsOfOther([program, ...args]) {
  if (program === "sudo") return faultsOfOther(args);
  if (program !== "npm")
    return OTHER_PROGRAMS.includes(program) ? [] : ["the program is not one that the manual uses"];
  return args[0] === "run" && !(args[1] in scripts) ? ["package.json has no such script"] : [];
}

describeWith(["xmlsec1"], "the manual's commands", () => {
  let world;
  beforeAll(async () => {
    world = await startWorld();
  });
  afterAll(() => world.stop());

  /** What goes wrong when the blocks are run from top to bottom. */
  async function faultsIn(blocks) {
    const instance = world.newInstance();
    async function faultsOf({ words, output }) {
      const ours = ourPart(words);
      if (!ours) return faultsOfOther(words);
      const { name, faults } = await checkAgainstHelp(ours.args);
      if (faults.length > 0 || !ours.canRun || NOT_RUN_HERE.includes(name)) return faults;
      const { code, stdout, stderr } = await instance.run(name, ours.args, output);
      return code === 0 ? [] : [stderr + stdout];
    }

    const found = [];
    for (const block of blocks) {
      const syntax = Bun.spawnSync(["sh", "-n"], { stdin: Buffer.from(block) });
      if (!syntax.success) found.push(`${block}: ${syntax.stderr}`);
      for (const command of commandsIn(block)) {
        found.push(...(await faultsOf(command)).map((fault) => `${command.words.join(" ")}: ${fault}`));
      }
    }
    return found;
  }

  test.each(PAGES)("in %s work", async (page) => {
    const faults = await faultsIn(shellBlocksOf(page));
    for (const [, mention] of proseOf(page).matchAll(/`(?:sudo )?(?:\.\/)?appproxy\s([^`]+)`/g)) {
      const [{ words }] = commandsIn(mention.replace(/\s+/g, " ").replace(/ ?…/g, ""));
      faults.push(
        ...(await checkAgainstHelp(words, { isMention: true })).faults.map((fault) => `${mention}: ${fault}`),
      );
    }
    expect(faults).toEqual([]);
  });

  test.each([
    ["appproxy client update CLIENT_ID --allow role=rektor", "no role"],
    ["sudo ./appproxy install --uri https://login.school.example", "no option --uri"],
    ["docker compose exec appproxy appproxy admin lnk", "lnk is no command"],
    ["appproxy serve --port", "needs a value"],
    ["appproxy user find", "argument is missing"],
    ["npm run nothing", "no such script"],
    ["approxy doctor", "not one that the manual uses"],
    ["echo 'open", "yntax error"],
  ])("would fail if one were %s", async (line, cause) => {
    expect((await faultsIn([line])).join()).toContain(cause);
  });
});
