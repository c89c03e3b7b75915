import { CsvError, type Info, parse } from "csv-parse/sync";
import { fieldNamed, type Row, refusedRow } from "./fields";

const DELIMITERS = [";", ",", "\t", "|"];

const headingsIn = (line: string, delimiter: string) =>
  line.split(delimiter).filter((cell) => fieldNamed(cell.replace(/^\s*"|"\s*$/g, "")));

const namesPeople = (heading: string) =>
  ["user", "email"].includes(fieldNamed(heading.replaceAll('"', "")) ?? "");

/** The headings come after any title, or Excel's "sep=" line. They also tell which delimiter the file has. */
function findHeadings(lines: string[]) {
  for (const [index, line] of lines.entries()) {
    const delimiter = DELIMITERS.find((candidate) => headingsIn(line, candidate).some(namesPeople));
    if (delimiter) return { index, delimiter };
  }
}

const isFilled = (cell: string) => cell.trim() !== "";

/** `text` has only \n between its lines. */
export function csvRows(text: string): Row[] {
  const lines = text.split("\n");
  const found = findHeadings(lines);
  if (!found) return [refusedRow(1, "No line has the heading user or email. Begin with a line of headings.")];
  const { index, delimiter } = found;

  const records: { line: number; cells: string[] }[] = [];
  let nextLine = index + 1;
  try {
    parse(lines.slice(index).join("\n"), {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== "\t",
      on_record(cells: string[], read: Info) {
        if (cells.some(isFilled)) records.push({ line: nextLine, cells });
        nextLine = index + read.lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return [refusedRow(nextLine, 'A quotation mark (") is opened here and not closed.')];
  }

  const [{ cells: headings } = { cells: [] }, ...people] = records;
  const stray = `It has a value under no heading. Put quotation marks around a value with ${JSON.stringify(delimiter)} in it.`;
  return people
    .filter(({ cells }) => !Bun.deepEquals(cells, headings))
    .map(({ line, cells }) =>
      cells.some((cell, column) => isFilled(cell) && !isFilled(headings[column] ?? ""))
        ? refusedRow(line, stray)
        : {
            line,
            cells: () =>
              headings.flatMap((heading, column) =>
                isFilled(heading) ? [[heading, cells[column] ?? ""]] : [],
              ),
          },
    );
}
