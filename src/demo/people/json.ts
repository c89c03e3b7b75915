import { messageOf } from "../../errors";
import { BadRow, fieldsNamed, type Row, refusedRow } from "./fields";

const STRING_OR_BRACE = /"(?:[^"\\\n]|\\.)*"|[{}\n]/g;

/** The outermost objects and where each begins, which `JSON.parse` does not tell. */
function objectsIn(text: string): { line: number; source: string }[] {
  const objects: { line: number; source: string }[] = [];
  let [line, depth] = [1, 0];
  let open = { line, index: 0 };
  for (const { 0: token, index } of text.matchAll(STRING_OR_BRACE)) {
    if (token === "\n") line++;
    if (token === "{" && depth++ === 0) open = { line, index };
    if (token === "}" && --depth === 0)
      objects.push({ line: open.line, source: text.slice(open.index, index + 1) });
  }
  return depth > 0 ? [...objects, { line: open.line, source: text.slice(open.index) }] : objects;
}

function parse(source: string): unknown {
  try {
    return JSON.parse(source);
  } catch (error) {
    throw new BadRow(`It is not valid JSON (${messageOf(error).replace("JSON Parse error: ", "")}).`);
  }
}

const rowOf = (line: number, source: string): Row => ({
  line,
  cells() {
    const entries = Object.entries(parse(source) as object);
    return fieldsNamed(entries.map(([name]) => name)).map((field, index) => [field, entries[index]?.[1]]);
  },
});

/** A list of objects, or one object on each line. */
export function jsonRows(text: string): Row[] {
  const objects = objectsIn(text);
  const around = objects.reduce((rest, { source }) => rest.replace(source, "{}"), text);
  const isList = /^\s*(\[\s*(\{\}\s*,\s*)*(\{\}\s*)?\]\s*|(\{\}\s*)+)$/.test(around);
  const rows = objects.map(({ line, source }) => rowOf(line, source));
  const cause =
    'The file is not one list of people, such as [{"user": "anna"}, {"user": "bo"}]. Check its commas and brackets.';
  return isList ? rows : [...rows, refusedRow(1, cause)];
}
