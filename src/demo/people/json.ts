import { messageOf } from "../../errors";
import { BadRow, type Row, refusedRow } from "./fields";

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

function parse(source: string): object {
  try {
    return JSON.parse(source);
  } catch (error) {
    throw new BadRow(`It is not valid JSON (${messageOf(error).replace("JSON Parse error: ", "")}).`);
  }
}

/** A list of objects, or one object on each line. */
export function jsonRows(text: string): Row[] {
  const objects = objectsIn(text);
  const around = objects.reduce((rest, { source }) => rest.replace(source, "{}"), text);
  const isList = /^\s*(\[\s*(\{\}\s*,\s*)*(\{\}\s*)?\]\s*|(\{\}\s*)+)$/.test(around);
  const rows = objects.map(({ line, source }) => ({ line, cells: () => Object.entries(parse(source)) }));
  const cause =
    'The file is not one list of people, such as [{"user": "anna"}, {"user": "bo"}]. Check its commas and brackets, and remove any comments.';
  return isList ? rows : [...rows, refusedRow(1, cause)];
}
