import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { isPublicName } from "../../src/server/https/public-name";
import { BINARY, newFolder } from "../support/binary";
import { until } from "../support/scratch";

const languageOf = async (folder) => (await folder.json("config", "show")).language;

function initOnTerminal(folder, url, ...flags) {
  const screen = { text: "" };
  const child = Bun.spawn([BINARY, "init", "--url", url, "--data", folder.data, ...flags], {
    terminal: { data: (_, bytes) => (screen.text += Buffer.from(bytes)) },
  });
  const questions = () => screen.text.split("sv or en?").length - 1;
  return {
    questions,
    exited: child.exited,
    shows: (text) => until(text, () => screen.text.includes(text)),
    async answer(number, text) {
      await until("the question", () => questions() === number);
      child.terminal.write(`${text}\n`);
    },
  };
}

test("on a terminal, init asks for the language until it understands the answer", async () => {
  const folder = newFolder();
  const init = initOnTerminal(folder, "https://login.skola.example");
  await init.answer(1, "norsk");
  await init.answer(2, " Svenska");
  expect(await init.exited).toBe(0);
  expect(await languageOf(folder)).toBe("sv");
});

test.each([
  ["--json", "https://login.skola.example", ["--json"], '"language": "en"'],
  ["--language", "https://login.skola.example", ["--language", "SV"], "Made the keys"],
  ["an address that it refuses", "login.skola.example", [], "url cannot be"],
])("init asks nothing with %s", async (_, url, flags, ending) => {
  const init = initOnTerminal(newFolder(), url, ...flags);
  await init.shows(ending);
  await init.exited;
  expect(init.questions()).toBe(0);
});

test("init refuses a language that it does not have, and makes nothing", async () => {
  const { run, data } = newFolder();
  const { code, stderr } = await run("init", "--url", "https://a.example", "--language", "fi");
  expect([code, stderr, existsSync(data)]).toEqual([1, expect.stringContaining("It must be sv"), false]);
});

test.each([
  ["https://login.skola.example", "serve --acme --data", "ports 80 and 443"],
  ["https://10.0.0.5", "serve --tls-cert CHAIN_FILE --tls-key KEY_FILE --data", "reverse proxy"],
  ["https://skola.example/login", "serve --data", "127.0.0.1:8080"],
])("for %s, the next step is: %s", async (url, command, note) => {
  const folder = newFolder();
  const { stdout } = await folder.run("init", "--url", url, "--language", "sv");
  expect(stdout).toMatch(new RegExp(`appproxy ${command}.*${note}.*print a link.*appproxy admin link`, "s"));
  expect(await languageOf(folder)).toBe("sv");
});

test("only a name that can be in public DNS is one for a public certificate authority", () => {
  const names = [
    "localhost",
    "login",
    "login.skola.local",
    "a.internal.",
    "10.0.0.5",
    "[::1]",
    "login.skola.se",
  ];
  expect(names.filter(isPublicName)).toEqual(["login.skola.se"]);
});
