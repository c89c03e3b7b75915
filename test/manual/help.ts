// Checks a command line against what the executable's --help says, without running it.
import { appproxy } from "../support/binary";

const known = new Map();

async function readHelp(path) {
  const { stdout } = await appproxy([...path, "--help"]);
  const [, listed = ""] = stdout.match(/^Commands:\n(.*?)(\n\n|$(?![\s\S]))/ms) ?? [];
  const options = [...stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)( <[^>]+>)?/gm)];
  const usage = stdout.match(/^Usage:.*/)[0].replace(/\[options\]|\[command\]/g, "");
  return {
    commands: [...listed.matchAll(/^ {2}([a-z][\w-]*)/gm)].map(([, name]) => name),
    takesValue: new Map(options.map(([, flag, value]) => [flag, Boolean(value)])),
    least: usage.match(/<[^>]+>/g)?.length ?? 0,
    most: usage.includes("...") ? Infinity : (usage.match(/<[^>]+>|\[[^\]]+\]/g)?.length ?? 0),
  };
}

function helpFor(path) {
  const key = path.join(" ");
  if (!known.has(key)) known.set(key, readHelp(path));
  return known.get(key);
}

/** Gives the command's name, such as "idp add", and its faults. A mention in prose may leave out values and arguments. */
export async function checkAgainstHelp(args, { isMention = false } = {}) {
  const [path, values, faults, rest] = [[], [], [], [...args]];
  let help = await helpFor(path);
  while (rest.length > 0) {
    const word = rest.shift();
    const [flag] = word.split("=");
    if (word.startsWith("--")) {
      if (!help.takesValue.has(flag)) faults.push(`there is no option ${flag}`);
      else if (help.takesValue.get(flag) && flag === word && rest.shift() === undefined && !isMention)
        faults.push(`${flag} needs a value`);
    } else if (values.length === 0 && help.commands.includes(word)) {
      path.push(word);
      help = await helpFor(path);
    } else values.push(word);
  }
  if (values.length > help.most) faults.push(`${values[help.most]} is no command or argument`);
  if (values.length < help.least && !isMention && !args.includes("--help"))
    faults.push("an argument is missing");
  return { name: path.join(" "), faults };
}
