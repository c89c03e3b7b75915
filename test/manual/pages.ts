import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dir, "../..");

export const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

export const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

const FENCED = /^ *```(\w*)\n(.*?)^ *```$/gms;

export const blocksOf = (page, ...languages) =>
  [...textOf(page).matchAll(FENCED)].flatMap(([, language, block]) =>
    languages.includes(language) ? block : [],
  );

export const shellBlocksOf = (page) => blocksOf(page, "sh", "bash", "shell");

export const proseOf = (page) => textOf(page).replace(FENCED, "");

const TOKEN = /#.*|\n|&&|\|\||[;|]|[12]?>>?|<|(?:'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^\s'"\\;|<>&])+|&/g;
const QUOTED = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)/g;

/**
 * Each command's words as a shell would give them, and the file that its output goes to. No shell is asked, so that
 * nothing in the manual runs unless a test chooses to run it.
 */
export function commandsIn(block) {
  const commands = [{ words: [] }];
  let redirect;
  for (const [token] of block.replaceAll("\\\n", " ").matchAll(TOKEN)) {
    const word = token.replace(
      QUOTED,
      (_, single, double, escaped) => single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? escaped,
    );
    if (/^(#|[\n;|&])/.test(token)) commands.push({ words: [] });
    else if (/^([12]?>|<)/.test(token)) redirect = token;
    else if (redirect) {
      if (redirect === ">") commands.at(-1).output = word;
      redirect = undefined;
    } else commands.at(-1).words.push(word);
  }
  return commands.filter(({ words }) => words.length > 0);
}
