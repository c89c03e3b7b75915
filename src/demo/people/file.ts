// The developer's own people, from JSON or from CSV as a spreadsheet saves it.
import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { messageOf, OperatorError, quoted, refuseProblems } from "../../errors";
import { csvRows } from "./csv";
import { BadRow, personIn } from "./fields";
import { jsonRows } from "./json";
import { accountName, type Person } from "./person";

const MOST_PROBLEMS = 20;

const SAVE_AS_CSV = 'Save it as "CSV UTF-8".';

function encodingOf(bytes: Buffer) {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

/** What å, ä, ö and é look like when UTF-8 has been read as Windows-1252. */
const GARBLED = /Ã[¥¤¶©…„–]/;

/** The old encodings of Mac and DOS keep their letters where Windows-1252 has marks such as † and ‰. */
const seemsOlder = (bytes: Buffer) =>
  bytes.some((byte) => byte >= 0x80 && byte < 0xa0) && !bytes.some((byte) => byte >= 0xc0);

function decode(file: string, bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  const garbled = text.split("\n").findIndex((line) => GARBLED.test(line));
  refuseProblems([
    text.includes("\0")
      ? `${file} is not CSV or JSON. If it is a spreadsheet, save it as "CSV UTF-8".`
      : encoding === "windows-1252" &&
        seemsOlder(bytes) &&
        `${file} is neither UTF-8 nor Windows-1252, so its letters would come out wrong. ${SAVE_AS_CSV}`,
    garbled >= 0 &&
      `${file}, line ${garbled + 1}: Its letters are garbled, as in "Ã¥" for "å". Correct them. ${SAVE_AS_CSV}`,
  ]);
  // Old DOS programs end a file with Ctrl-Z.
  return text.replace(/\cZ$/, "");
}

export interface OwnPeople {
  people: Person[];
  /** Headings that name no field. */
  unread: string[];
}

/** Throws every bad row, by line and cause. */
export function readPeople(file: string, bytes: Buffer): OwnPeople {
  const text = decode(file, bytes);
  const people = new Map<string, Person & { line: number }>();
  const problems: string[] = [];
  const unread = new Set<string>();
  const isJson = /\.jsonl?$/i.test(file) || /^\s*[[{]/.test(text);
  for (const row of isJson ? jsonRows(text) : csvRows(text)) {
    try {
      const person = personIn(row, unread);
      const earlier = people.get(accountName(person.user));
      if (earlier) throw new BadRow(`The user ${quoted(person.user)} is on line ${earlier.line} too.`);
      people.set(accountName(person.user), { ...person, line: row.line });
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      problems.push(`${file}, line ${row.line}: ${error.message}`);
    }
  }
  refuseProblems([
    ...problems.slice(0, MOST_PROBLEMS),
    problems.length > MOST_PROBLEMS && `${problems.length - MOST_PROBLEMS} more rows have faults.`,
    problems.length + people.size === 0 && `${file} has no people.`,
  ]);
  return { people: [...people.values()].map(({ line: _, ...person }) => person), unread: [...unread] };
}

export function readPeopleFile(file: string): OwnPeople {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new OperatorError(
      `Cannot read the people in ${quoted(file)} (${messageOf(error)}). Check the path.`,
    );
  }
  return readPeople(file, bytes);
}
